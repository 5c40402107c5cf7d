import type {RawManifest} from '@yarn-skein/core/seams/manifestDialect';
import {Manifest, miscUtils, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';
import {packUtils} from '@yarnpkg/plugin-pack';

import {getWrittenRange, isMarked} from '../ranges/writtenRange';
import {Merger} from '../sharing/Merger';
import {PublishedSources} from '../sharing/PublishedSources';
import {usesPeerFeatures} from '../usesPeerFeatures';
import {validateWorkspace} from '../validateProject';

import {getEntries, setEntries} from './spellings';
import {dropNonStandard, moveFlagsToMeta} from './standardize';

const MERGED_FIELDS = [...Manifest.allDependencies, `optionalDependencies`, `peerDependenciesMeta`];

/** Before it packs, Yarn restores the last install's resolutions, which lack packages after a focus. So what was read before is kept. */
const sourcesOf = new WeakMap<Project, PublishedSources>();

async function readInherited(workspace: Workspace): Promise<Manifest | null> {
  const {project} = workspace;
  validateWorkspace(workspace);

  const sources = sourcesOf.get(project) ?? PublishedSources.outsideInstall(project);
  sourcesOf.set(project, sources);

  return await new Merger(project, sources).getInherited(workspace);
}

/** An error in `beforeWorkspacePacking` crashes Yarn halfway through the archive, so mistakes are looked for first. */
export async function checkPackable(project: Project, cwd: PortablePath): Promise<void> {
  const workspace = project.tryWorkspaceByFilePath(cwd);
  if (workspace !== null)
    await readInherited(workspace);
}

/** Yarn replaces `workspace:`, `catalog:` and `jsr:` ranges in what it packs. This has it pack another manifest in the workspace's name. */
async function packStandIn(workspace: Workspace, manifest: Manifest): Promise<RawManifest> {
  for (const peer of manifest.peerDependencies.values())
    manifest.peerDependencies.set(peer.identHash, structUtils.makeDescriptor(peer, getWrittenRange(peer)));

  manifest.raw = manifest.exportTo({});
  return await packUtils.genPackageManifest(Object.create(workspace, {manifest: {value: manifest}})) as RawManifest;
}

/** Yarn reads package.json again before it packs, and so has `*` for an alias or a catalog's range once more. */
async function restorePackedPeers(workspace: Workspace, packed: RawManifest): Promise<void> {
  const peerDependencies = new Map([...workspace.manifest.peerDependencies].filter(([, peer]) => isMarked(peer)));
  if (peerDependencies.size === 0 || !usesPeerFeatures(workspace.project))
    return;

  const restored = await packStandIn(workspace, Object.assign(new Manifest(), {peerDependencies}));
  setEntries(packed, `peerDependencies`, [...getEntries(packed.peerDependencies), ...getEntries(restored.peerDependencies)]);
}

export async function standardizePacked(workspace: Workspace, packed: RawManifest): Promise<void> {
  const inherited = await readInherited(workspace);

  await restorePackedPeers(workspace, packed);

  if (inherited !== null) {
    const lists = await packStandIn(workspace, inherited);

    for (const field of MERGED_FIELDS)
      setEntries(packed, field, miscUtils.sortMap([...getEntries(lists[field]), ...getEntries(packed[field])], ([name]) => name));
  }

  delete packed.virtualDependencies;

  moveFlagsToMeta(packed, workspace.manifest.raw);
  dropNonStandard(packed);
}

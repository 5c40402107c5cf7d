import {getManifestName} from '@yarn-skein/core/config/fields';
import type {RawManifest} from '@yarn-skein/core/seams/manifestDialect';
import {Manifest, miscUtils, type Project, type Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';
import {packUtils} from '@yarnpkg/plugin-pack';

import {Merger} from '../sharing/Merger';
import {PublishedSources} from '../sharing/PublishedSources';

import {getEntries, setEntries} from './spellings';
import {dropNonStandard, moveFlagsToMeta} from './standardize';
import {validateManifest} from './validateManifest';

const MERGED_FIELDS = [...Manifest.allDependencies, `optionalDependencies`, `peerDependenciesMeta`];

/** Kept from `checkPackable` on, as the project's resolutions may be those of a focused install afterwards. */
const sourcesOf = new WeakMap<Project, PublishedSources>();

async function readInherited(workspace: Workspace): Promise<Manifest | null> {
  const {project, manifest} = workspace;
  validateManifest(getManifestName(workspace), manifest);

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

/** Yarn replaces `workspace:` and `catalog:` ranges in what it packs. Packing a stand-in does that for inherited ones. */
async function packInherited(workspace: Workspace, inherited: Manifest): Promise<RawManifest> {
  inherited.raw = inherited.exportTo({});
  return await packUtils.genPackageManifest(Object.create(workspace, {manifest: {value: inherited}})) as RawManifest;
}

export async function standardizePacked(workspace: Workspace, packed: RawManifest): Promise<void> {
  const inherited = await readInherited(workspace);

  if (inherited !== null) {
    const lists = await packInherited(workspace, inherited);

    for (const field of MERGED_FIELDS)
      setEntries(packed, field, miscUtils.sortMap([...getEntries(lists[field]), ...getEntries(packed[field])], ([name]) => name));
  }

  delete packed.virtualDependencies;

  moveFlagsToMeta(packed, workspace.manifest.raw);
  dropNonStandard(packed);
}

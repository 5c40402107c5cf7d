import {type Manifest, type Project, ThrowReport, type Workspace} from '@yarnpkg/core';

import type {PeerMeta} from '../manifest/spellings';
import {getHardDependencies, getMergedLists} from '../sharing/inherit';
import {addLink} from '../sharing/linkWorkspaces';
import {Merger} from '../sharing/Merger';
import {PublishedSources} from '../sharing/PublishedSources';
import {selectFromRoot} from '../sharing/RootSharing';

import {type Focus, PeerResolution} from './PeerResolution';
import type {Choices} from './VersionChooser';

const focusOf = new WeakMap<Project, Focus>();

export function getFocus(project: Project): Focus | undefined {
  return focusOf.get(project);
}

/** In the manifests, inherited entries are pruned like any other. A focused install never writes those back. */
async function mergeIntoManifests(project: Project): Promise<void> {
  const merger = new Merger(project, PublishedSources.outsideInstall(project));
  const inherited = new Map<Workspace, Manifest>();

  for (const workspace of project.workspaces.filter(({manifest}) => manifest.raw.virtualDependencies !== undefined))
    inherited.set(workspace, (await merger.getInherited(workspace))!);

  for (const [{manifest}, lists] of inherited) {
    Object.assign(manifest, getMergedLists(project.configuration, manifest, lists), {
      dependencies: new Map([...lists.dependencies, ...manifest.dependencies]),
      devDependencies: new Map([...lists.devDependencies, ...manifest.devDependencies]),
    });
  }
}

/** Fewer packages ask for a peer in a part of the project, yet it has to get the version that the whole has locked. */
async function replayAutoInstall(project: Project): Promise<Choices | undefined> {
  const asksForIt = [...project.originalPackages.values()].some(pkg => [...pkg.peerDependenciesMeta.values()].some((meta: PeerMeta) => meta.autoInstall));
  if (!asksForIt && !project.configuration.get(`autoInstallPeers`))
    return undefined;

  const resolution = new PeerResolution(project, {lockfileOnly: true, report: new ThrowReport()}, {rules: null, relays: `asked`});

  // Without a lockfile there is nothing to keep to.
  const autoInstaller = await resolution.settle().then(outcome => outcome?.plan.autoInstaller, () => undefined);
  resolution.passes.rollBack();

  for (const workspace of project.workspaces)
    for (const {descriptor} of autoInstaller?.loans.get(workspace.anchoredLocator.locatorHash)?.values() ?? [])
      addLink(workspace, `dependencies`, descriptor);

  return autoInstaller?.choices;
}

/** Runs before `yarn workspaces focus` picks the workspaces to keep and empties the others. */
export async function prepareFocus(project: Project, isProduction: boolean): Promise<void> {
  const {configuration, topLevelWorkspace: {manifest: root}} = project;

  await mergeIntoManifests(project);

  const rootDependencies = configuration.normalizeDependencyMap(isProduction ? root.dependencies : getHardDependencies(root));

  for (const workspace of configuration.get(`resolvePeersFromWorkspaceRoot`) ? project.workspaces : []) {
    const {dependencies, peerDependencies} = workspace.manifest;

    for (const descriptor of selectFromRoot(rootDependencies, workspace.anchoredLocator, {dependencies, peerDependencies}))
      addLink(workspace, `dependencies`, descriptor);
  }

  focusOf.set(project, {isProduction, rootDependencies, choices: await replayAutoInstall(project)});
}

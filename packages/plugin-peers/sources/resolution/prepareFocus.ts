import {type Manifest, type Project, ThrowReport, type Workspace} from '@yarnpkg/core';

import type {PeerMeta} from '../manifest/spellings';
import {getHardDependencies, getMergedLists} from '../sharing/inherit';
import {addLink} from '../sharing/linkWorkspaces';
import {Merger} from '../sharing/Merger';
import {PublishedSources} from '../sharing/PublishedSources';
import {selectFromRoot} from '../sharing/RootSharing';

import {type FocusContext, PeerResolution} from './PeerResolution';
import type {Choices} from './VersionChooser';

const focusOf = new WeakMap<Project, FocusContext>();

export function getFocus(project: Project): FocusContext | undefined {
  return focusOf.get(project);
}

/** A focus prunes the manifests, so inherited entries are put there to be pruned too. A focused install never writes those files. */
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

/**
 * In a part of the project fewer packages ask for a peer, so another version might be chosen than the one that is locked.
 * This resolves the whole project from the lockfile first, and returns its choices.
 */
async function replayAutoInstall(project: Project): Promise<Choices | undefined> {
  const metas: Array<PeerMeta> = [...project.originalPackages.values()].flatMap(pkg => [...pkg.peerDependenciesMeta.values()]);
  if (!metas.some(meta => meta.autoInstall) && !project.configuration.get(`autoInstallPeers`))
    return undefined;

  const resolution = new PeerResolution(project, {lockfileOnly: true, report: new ThrowReport()}, {rules: null, relays: `asked`});

  // Without a lockfile there is nothing to keep to.
  const autoInstaller = await resolution.settle().then(settled => settled?.plan.autoInstaller, () => undefined);
  resolution.passes.rollBack();

  for (const workspace of project.workspaces)
    for (const {descriptor} of autoInstaller?.loans.get(workspace.anchoredLocator.locatorHash)?.values() ?? [])
      addLink(workspace, `dependencies`, descriptor);

  return autoInstaller?.choices;
}

/** Runs before `yarn workspaces focus` picks the workspaces to keep and empties the others. */
export async function prepareFocus(project: Project, {isProduction}: {isProduction: boolean}): Promise<void> {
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

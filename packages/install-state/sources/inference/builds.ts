import fs from 'fs';
import path from 'path';

import {readText} from '../files';
import {INSTALL_SCRIPTS} from '../inputs/fields';
import type {InstallFocus} from '../inputs/snapshot';
import {type JsonObject, toMap} from '../json';
import {getPlainLocator, getWorkspaceFolder, isLinkLocator, splitLocator} from '../locators';
import {readLockfileText} from '../lockfile';
import {hasLinked, type InstallState, toLocator} from '../tree/installState';
import type {RecordedTree} from '../tree/RecordedTree';
import type {Reason} from '../verdict';

import type {ProjectFiles} from './project';

/** The Yarn that began to write this version of the lockfile also turned `enableScripts` off by default. */
const FIRST_LOCKFILE_WITHOUT_SCRIPTS = 9;

function toLocators(state: InstallState | null, hashes: Iterable<string> = []): Array<string> {
  return [...hashes].flatMap(hash => {
    const pkg = state?.storedPackages.get(hash);
    return pkg ? [getPlainLocator(toLocator(pkg))] : [];
  });
}

function hasInstallScripts({scripts}: JsonObject): boolean {
  return INSTALL_SCRIPTS.some(name => toMap(scripts).has(name));
}

function hasBuildOnDisk(manifestPath: string): boolean {
  try {
    return fs.existsSync(path.join(manifestPath, `../binding.gyp`)) || hasInstallScripts(JSON.parse(readText(manifestPath) ?? `{}`));
  } catch {
    // Yarn has read the manifest from the package's archive, and this copy is damaged.
    return false;
  }
}

/** The installed dependencies that have a build, whether or not it may run. */
export function listBuildablePackages(tree: RecordedTree, state: InstallState | null): Array<string> {
  const stored = [...state?.linkersCustomData.values() ?? []].flatMap(({store}) => [...store ?? []]);
  const hashes = stored.filter(([, {manifest, misc}]) => manifest.scripts.size > 0 || misc.hasBindingGyp).map(([hash]) => hash);

  if (stored.length > 0)
    return [...new Set(toLocators(state, hashes))].filter(locator => !isLinkLocator(locator) && tree.packages.has(locator));

  // The pnpm linker keeps no such record, and nor does a node_modules that was copied alone.
  return [...tree.packages].flatMap(([locator, [location]]) => {
    return !isLinkLocator(locator) && path.basename(location) === `package.json` && hasBuildOnDisk(location) ? [locator] : [];
  });
}

function areScriptsEnabled({root, settings}: ProjectFiles): boolean {
  if (settings.enableScripts !== undefined)
    return settings.enableScripts === `true` || settings.enableScripts === `1`;

  const [, version] = /^__metadata:\s+version: (\d+)/m.exec(readLockfileText(root)) ?? [];
  return Number(version) < FIRST_LOCKFILE_WITHOUT_SCRIPTS;
}

/** What the root's `dependenciesMeta` says of a package's build. An entry for one version comes first. */
function getBuiltFlag({manifests}: ProjectFiles, locator: string): unknown {
  const meta = toMap(manifests.get(`.`)!.dependenciesMeta);
  const keys = [locator.replace(`@npm:`, `@`), splitLocator(locator).name];

  return keys.map(key => toMap(meta.get(key)).get(`built`)).find(flag => flag !== undefined);
}

function describe(locator: string, message: string): Reason {
  return {code: `incomplete-install`, message, dependency: splitLocator(locator).name};
}

/** Finds the dependencies of whose builds Yarn's own state has no successful run. */
export function findUnbuiltDependencies(project: ProjectFiles, tree: RecordedTree, state: InstallState | null): Array<Reason> {
  const buildable = listBuildablePackages(tree, state);

  if (hasLinked(state)) {
    const excused = new Set(toLocators(state, [...state.storedBuildState.keys(), ...state.skippedBuilds, ...state.optionalBuilds]));
    return buildable.filter(locator => !excused.has(locator)).map(locator => describe(locator, `${locator} hasn't been built`));
  }

  const isOnByDefault = buildable.length > 0 && areScriptsEnabled(project);

  return buildable.filter(locator => getBuiltFlag(project, locator) ?? isOnByDefault).map(locator => {
    return describe(locator, `nothing shows that ${locator} was built here, as the tree came without ${project.layout.installState}`);
  });
}

/** Their scripts write outside the tree, so a tree that was made elsewhere doesn't bring their work along. */
export function findUnbuiltWorkspaces({manifests}: ProjectFiles, state: InstallState | null, focus: InstallFocus | null): Array<Reason> {
  const built = new Set(toLocators(state, state?.storedBuildState.keys()).map(getWorkspaceFolder));

  return [...manifests].flatMap(([workspace, manifest]): Array<Reason> => {
    const isDue = hasInstallScripts(manifest) && !built.has(workspace) && (focus?.installed.includes(workspace) ?? true);
    const message = `the install scripts of the workspace ${workspace} haven't run`;

    return isDue ? [{code: `incomplete-install`, message, workspace}] : [];
  });
}

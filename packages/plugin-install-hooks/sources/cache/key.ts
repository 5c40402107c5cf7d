import {collectInputs, getLocation, getRoot, makeRecipe} from '@yarn-skein/core/install/recipe';
import {digest} from '@yarn-skein/install-state/internal/files';
import {
  getFingerprint, getPlatformName, type InstallFocus, needsModuleLoader, type Snapshot, takeSnapshot,
} from '@yarn-skein/install-state/internal/inputs';
import {InstallMode, type Project, YarnVersion} from '@yarnpkg/core';
import {ppath, xfs} from '@yarnpkg/fslib';

import {readRebuildPatterns} from './builds/rebuildSetting';

export interface Variant {
  focus: InstallFocus | null;
  mode: InstallMode | undefined;
}

/** These say where things are on one machine. A restored tree doesn't depend on them. */
const LOCAL_SETTINGS = [`cacheFolder`, `globalFolder`, `yarnPath`];

/** The node-modules linker doesn't link a workspace's binary that is yet to be built. */
function listMissingBinaries({workspaces}: Project): Array<string> {
  return workspaces.flatMap(({cwd, relativeCwd, manifest}) => {
    return [...manifest.bin].filter(([, file]) => !xfs.existsSync(ppath.resolve(cwd, file))).map(([name]) => `${relativeCwd}:${name}`);
  }).sort();
}

export interface KeyInputs {
  /** What the fingerprint was made of. */
  snapshot: Snapshot;
  hasModuleLoader: boolean;
  /** In the order in which they enter the key. */
  parts: Record<string, unknown>;
}

/** All that shapes an installed tree. A change to how it's computed orphans every archive that users have stored. */
export async function readKeyInputs(project: Project, {focus, mode}: Variant): Promise<KeyInputs> {
  const root = getRoot(project);
  const inputs = await collectInputs(project);
  const recipe = makeRecipe(project, inputs, focus);

  for (const name of LOCAL_SETTINGS)
    delete recipe.settings[name];

  const snapshot = takeSnapshot(getLocation(project), recipe);
  const rebuildPatterns = readRebuildPatterns(project.configuration);

  // The linker writes an absolute `link:` as a relative link, so such a tree is only right at the same path.
  const hasAbsoluteLink = [...project.originalPackages.values()].some(({reference}) => reference.startsWith(`link:/`));

  const parts = {
    fingerprint: getFingerprint(root, recipe, snapshot),
    platform: getPlatformName(),
    abi: process.versions.modules,
    yarn: YarnVersion,
    linker: recipe.linker,
    focus: focus && [focus.installed, focus.production],
    skipBuild: mode === InstallMode.SkipBuild,
    flags: [...inputs.flags].sort(),
    root: hasAbsoluteLink && root,
    missingBinaries: recipe.linker === `node-modules` && listMissingBinaries(project),
    ...rebuildPatterns.length > 0 && {installCacheRebuild: rebuildPatterns},
  };

  return {snapshot, hasModuleLoader: needsModuleLoader(recipe, snapshot), parts};
}

export function digestKeyInputs({parts}: KeyInputs): string {
  return digest(JSON.stringify([`skein-install-cache`, ...Object.values(parts)]));
}

export async function getCacheKey(project: Project, variant: Variant): Promise<string> {
  return digestKeyInputs(await readKeyInputs(project, variant));
}

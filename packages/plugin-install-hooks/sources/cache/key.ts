import {collectInputs, getLocation, getRoot, makeRecipe} from '@yarn-skein/core/install/recipe';
import {digest} from '@yarn-skein/install-state/sources/digest';
import {type Focus, getFingerprint, takeSnapshot} from '@yarn-skein/install-state/sources/inputs/snapshot';
import {getPlatformName} from '@yarn-skein/install-state/sources/platform';
import {InstallMode, type Project, YarnVersion} from '@yarnpkg/core';
import {ppath, xfs} from '@yarnpkg/fslib';

export interface Variant {
  focus: Focus | null;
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

/** Names all that shapes an installed tree. A change to how it's computed orphans every archive that users have stored. */
export async function getCacheKey(project: Project, {focus, mode}: Variant): Promise<string> {
  const root = getRoot(project);
  const inputs = await collectInputs(project);
  const recipe = makeRecipe(project, inputs, focus);

  for (const name of LOCAL_SETTINGS)
    delete recipe.settings[name];

  // Such a link is written as a relative one, which only holds at the same place.
  const hasAbsoluteLink = [...project.originalPackages.values()].some(({reference}) => reference.startsWith(`link:/`));

  return digest(JSON.stringify([
    `skein-install-cache`,
    getFingerprint(root, recipe, takeSnapshot(getLocation(project), recipe)),
    getPlatformName(),
    process.versions.modules,
    YarnVersion,
    recipe.linker,
    focus && [focus.installed, focus.production],
    mode === InstallMode.SkipBuild,
    [...inputs.flags].sort(),
    hasAbsoluteLink && root,
    recipe.linker === `node-modules` && listMissingBinaries(project),
  ]));
}

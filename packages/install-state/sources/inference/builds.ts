import {INSTALL_SCRIPTS} from '../inputs/fields';
import {type Fields, toMap} from '../json';
import {getPlainLocator, getWorkspaceFolder, splitLocator} from '../locators';
import {readInstallState} from '../tree/installState';
import type {Layout} from '../tree/layout';
import type {Tree} from '../tree/Tree';
import type {Reason} from '../verdict';

/** Finds the install scripts of which Yarn's own state has no successful run. */
export function findMissingBuilds(root: string, layout: Layout, tree: Tree, manifests: Map<string, Fields>): Array<Reason> {
  const state = readInstallState(root, layout);

  const toLocators = (hashes: Iterable<string>): Array<string> => [...hashes].flatMap(hash => {
    const pkg = state?.storedPackages.get(hash);
    return pkg ? [getPlainLocator(`${pkg.scope ? `@${pkg.scope}/` : ``}${pkg.name}@${pkg.reference}`)] : [];
  });

  const built = toLocators(state?.storedBuildState.keys() ?? []);
  const excused = new Set([...built, ...toLocators(state?.skippedBuilds ?? []), ...toLocators(state?.optionalBuilds ?? [])]);

  const workspaces = [...manifests].filter(([folder, {scripts}]) => {
    return INSTALL_SCRIPTS.some(name => toMap(scripts).has(name)) && !built.some(locator => getWorkspaceFolder(locator) === folder);
  });

  const stored = [...state?.linkersCustomData.values() ?? []].flatMap(({store}) => [...store ?? []]);
  const buildable = toLocators(stored.filter(([, {manifest, misc}]) => manifest.scripts.size > 0 || misc.hasBindingGyp).map(([hash]) => hash));

  return [
    ...workspaces.map(([workspace]): Reason => ({code: `incomplete-install`, message: `the install scripts of the workspace ${workspace} haven't run`, workspace})),
    ...buildable.filter(locator => tree.packages.has(locator) && !excused.has(locator)).map((locator): Reason => {
      return {code: `incomplete-install`, message: `${locator} hasn't been built`, dependency: splitLocator(locator).name};
    }),
  ];
}

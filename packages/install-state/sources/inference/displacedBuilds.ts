// Yarn's state doesn't say where a package was built, but its hash of the build covers that path and Node's version.
// Working the hash out again tells whether both are still the same.
import crypto from 'crypto';
import path from 'path';

import {getWorkspaceFolder} from '../locators';
import {hasLinked, type InstallState, toLocator} from '../tree/installState';
import type {RecordedTree} from '../tree/RecordedTree';
import type {Reason} from '../verdict';

function sha512(parts: Array<string>): string {
  return crypto.createHash(`sha512`).update(parts.join(``)).digest(`hex`);
}

/** Null for a package with a cycle below it, whose hash depends on the order in which Yarn came to it. */
function hashDependencies(state: InstallState, locatorHash: string, known: Map<string, string | null>): string | null {
  const pkg = state.storedPackages.get(locatorHash);
  if (pkg === undefined || known.has(locatorHash))
    return known.get(locatorHash) ?? null;

  known.set(locatorHash, null);

  const children = [...pkg.dependencies.values()].map(({descriptorHash}) => {
    return hashDependencies(state, state.storedResolutions.get(descriptorHash) ?? ``, known);
  });

  if (children.every(child => child !== null))
    known.set(locatorHash, sha512([locatorHash, ...children]));

  return known.get(locatorHash) ?? null;
}

/** Null unless the package is in exactly one place. Yarn writes C:\a as /C:/a. */
function findBuildFolder(root: string, tree: RecordedTree, locator: string): string | null {
  const workspace = getWorkspaceFolder(locator);
  const locations = workspace === null ? tree.packages.get(locator) : [path.resolve(root, workspace)];
  if (locations?.length !== 1)
    return null;

  const folder = path.basename(locations[0]) === `package.json` ? path.dirname(locations[0]) : locations[0];
  return folder.replaceAll(path.sep, `/`).replace(/^(?=\w:)/, `/`);
}

/** One build whose hash still holds is enough to show that the project is where it was. */
export function findDisplacedBuilds(root: string, tree: RecordedTree, state: InstallState | null): Array<Reason> {
  if (!hasLinked(state))
    return [];

  const nodeHash = sha512([process.versions.node]);
  const known = new Map<string, string | null>();

  const matches = [...state.storedBuildState].flatMap(([locatorHash, buildHash]) => {
    const pkg = state.storedPackages.get(locatorHash);
    const folder = pkg === undefined ? null : findBuildFolder(root, tree, toLocator(pkg));
    const dependencies = hashDependencies(state, locatorHash, known);

    return folder === null || dependencies === null ? [] : [buildHash === sha512([nodeHash, dependencies, folder])];
  });

  return matches.length === 0 || matches.includes(true)
    ? []
    : [{code: `tree`, message: `packages were built at another path or by another Node, so Yarn would build them again`}];
}

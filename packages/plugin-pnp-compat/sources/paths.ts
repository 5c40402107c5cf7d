import type {Project} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath} from '@yarnpkg/fslib';

/** The linker, TypeScript and most crawlers all pass over a dot folder in node_modules. */
export const STORE_NAME = `.types` as Filename;

/** The empty file in the store that each stub loads first. */
export const GUARD_NAME = `.guard.cjs` as Filename;

/** The script in the store that each shim hands over to. */
export const RUNNER_NAME = `.run-binary.cjs` as Filename;

export const BIN_FOLDER = `.bin` as Filename;

/** Where the types view keeps its copies of packages. */
export function getStoreFolder({cwd}: Project): PortablePath {
  return ppath.join(cwd, Filename.nodeModules, STORE_NAME);
}

export function getPreloadFolder({cwd}: Project): PortablePath {
  return ppath.join(cwd, `.yarn/pnp-compat`);
}

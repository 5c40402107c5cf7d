import type {Descriptor} from '@yarnpkg/core';

const IMPLICIT = Symbol.for(`skein.peers.implicit`);

/** Marks a dependency that is in a workspace's manifest for the workspace graph's sake, and isn't in its package.json. */
export function makeImplicit(descriptor: Descriptor): Descriptor {
  return Object.assign({[IMPLICIT]: true}, descriptor);
}

export function isImplicit(descriptor: Descriptor | undefined): boolean {
  return descriptor !== undefined && IMPLICIT in descriptor;
}

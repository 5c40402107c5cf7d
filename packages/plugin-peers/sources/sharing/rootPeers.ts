import {type Descriptor, type Ident, type IdentHash, type Package, structUtils} from '@yarnpkg/core';

import {isGlob, matchesPackageGlob} from '../packageGlob';

export type Dependencies = Map<IdentHash, Descriptor>;

function getTypesIdent({scope, name}: Ident): Ident {
  return structUtils.makeIdent(`types`, scope === null ? name : `${scope}__${name}`);
}

/** The root's dependencies that a workspace lists only as peers, and the `@types` of such peers. */
export function selectFromRoot(root: Dependencies, workspace: Ident, {dependencies, peerDependencies}: Pick<Package, `dependencies` | `peerDependencies`>): Array<Descriptor> {
  const isLacking = ({identHash}: Ident): boolean => !dependencies.has(identHash) && identHash !== workspace.identHash;

  const expand = (peer: Ident): Array<Ident> => {
    return isGlob(peer) ? [...root.values()].filter(candidate => matchesPackageGlob(structUtils.stringifyIdent(candidate), structUtils.stringifyIdent(peer))) : [peer];
  };

  const peers = [...peerDependencies.values()].flatMap(expand).filter(isLacking);
  return [...peers, ...peers.map(getTypesIdent).filter(isLacking)].flatMap(({identHash}) => root.get(identHash) ?? []);
}

import {getTypesName} from '@yarn-skein/core/config/packageNames';
import {type Descriptor, type Ident, type IdentHash, type LocatorHash, miscUtils, type Package, structUtils} from '@yarnpkg/core';

import {isGlob, matchesPackageGlob} from '../packageGlob';
import type {PeerTree} from '../resolution/PeerTree';

import type {Dependencies} from './inherit';

type Lists = Pick<Package, `dependencies` | `peerDependencies`>;

function getTypesIdent(ident: Ident): Ident {
  return structUtils.parseIdent(getTypesName(structUtils.stringifyIdent(ident)));
}

/** The root's dependencies that a workspace lists only as peers, and the `@types` of such peers. */
export function selectFromRoot(root: Dependencies, workspace: Ident, {dependencies, peerDependencies}: Lists): Array<Descriptor> {
  const isLacking = ({identHash}: Ident): boolean => !dependencies.has(identHash) && identHash !== workspace.identHash;

  const expand = (peer: Ident): Array<Ident> => {
    return isGlob(peer) ? [...root.values()].filter(candidate => matchesPackageGlob(structUtils.stringifyIdent(candidate), structUtils.stringifyIdent(peer))) : [peer];
  };

  const peers = [...peerDependencies.values()].flatMap(expand).filter(isLacking);
  return [...peers, ...peers.map(getTypesIdent).filter(isLacking)].flatMap(({identHash}) => root.get(identHash) ?? []);
}

/** What each workspace gets under `resolvePeersFromWorkspaceRoot`. */
export class RootSharing {
  private readonly shared = new Map<LocatorHash, Map<IdentHash, Descriptor>>();

  constructor(private readonly root: Dependencies) {}

  getShared(workspace: Package, lists: Lists): Array<Descriptor> {
    const select = (): Dependencies => new Map(selectFromRoot(this.root, workspace, lists).map(descriptor => [descriptor.identHash, descriptor]));
    return miscUtils.sortMap(miscUtils.getFactoryWithDefault(this.shared, workspace.locatorHash, select).values(), structUtils.stringifyIdent);
  }

  /** A package is only the root's copy if it has the peers that it has there. Returns whether any of those is new. */
  addPeersOfShared(tree: PeerTree): boolean {
    let hasGrown = false;

    for (const [locatorHash, shared] of this.shared) {
      const workspace = tree.project.storedPackages.get(locatorHash)!;

      for (const ident of [...shared.values()]) {
        for (const identHash of tree.getDependency(workspace, ident)!.peerDependencies.keys()) {
          if (this.root.has(identHash) && !workspace.dependencies.has(identHash) && identHash !== workspace.identHash) {
            shared.set(identHash, this.root.get(identHash)!);
            hasGrown = true;
          }
        }
      }
    }

    return hasGrown;
  }
}

import {getTypesName} from '@yarn-skein/core/config/packageNames';
import {type Descriptor, type Ident, type IdentHash, type LocatorHash, miscUtils, type Package, structUtils} from '@yarnpkg/core';

import {isGlob, matchesPackageGlob} from '../packageGlob';
import type {PeerTree} from '../resolution/PeerTree';

import type {Dependencies} from './inherit';

type DeclaredLists = Pick<Package, `dependencies` | `peerDependencies`>;

function getTypesIdent(ident: Ident): Ident {
  return structUtils.parseIdent(getTypesName(structUtils.stringifyIdent(ident)));
}

/** The root's dependencies that a workspace lists only as peers, and the `@types` of such peers. */
export function selectFromRoot(root: Dependencies, workspace: Ident, {dependencies, peerDependencies}: DeclaredLists): Array<Descriptor> {
  const isLacking = ({identHash}: Ident): boolean => !dependencies.has(identHash) && identHash !== workspace.identHash;

  const expand = (peer: Ident): Array<Ident> => {
    if (!isGlob(peer))
      return [peer];

    const pattern = structUtils.stringifyIdent(peer);
    return [...root.values()].filter(candidate => matchesPackageGlob(structUtils.stringifyIdent(candidate), pattern));
  };

  const peers = [...peerDependencies.values()].flatMap(expand).filter(isLacking);
  return [...peers, ...peers.map(getTypesIdent).filter(isLacking)].flatMap(({identHash}) => root.get(identHash) ?? []);
}

/** What each workspace gets under `resolvePeersFromWorkspaceRoot`. */
export class RootSharing {
  private readonly shared = new Map<LocatorHash, Map<IdentHash, Descriptor>>();

  constructor(private readonly root: Dependencies) {}

  getShared(workspace: Package, lists: DeclaredLists): Array<Descriptor> {
    const shared = miscUtils.getFactoryWithDefault(this.shared, workspace.locatorHash, () => {
      return new Map(selectFromRoot(this.root, workspace, lists).map(descriptor => [descriptor.identHash, descriptor]));
    });

    return miscUtils.sortMap(shared.values(), structUtils.stringifyIdent);
  }

  /**
   * With other peers than in the root, a shared package would be another instance than the root's.
   * So its peers are shared too. Returns whether any of those is new.
   */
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

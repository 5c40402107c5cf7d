import {ppath} from '@yarnpkg/fslib';

import type {PackageFolder} from './Folder';
import type {Site} from './graph';
import {listUnsharedPeers, type NohoistLayout} from './NohoistLayout';

function describeLink(link: PackageFolder, root: Site): Array<string> {
  const {parent, original, dependent, location, name, site} = link;

  // A link to the package that holds it only gives an alias its real name, and closes no cycle.
  if (original === null || dependent === parent.dependent)
    return [];

  const peers = listUnsharedPeers(parent, original, dependent);
  if (peers.length === 0)
    return [];

  const problem = `${ppath.relative(root.cwd, location)} loads another copy of ${peers.join(` and `)} than the package that depends on it`;
  const reason = `it's a link that ends a cycle of conflicting versions`;

  return [`${problem}, as ${reason}. Give ${site.name} one version of ${name}, with "resolutions".`];
}

/** A warning for each link that ends a cycle at the cost of a peer. No finite tree could give that package its parent's copy. */
export function describeCycles({used}: NohoistLayout, root: Site): Array<string> {
  return [...used.keys()].flatMap(folder => describeLink(folder, root));
}

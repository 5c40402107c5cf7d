import {miscUtils} from '@yarnpkg/core';
import {ppath} from '@yarnpkg/fslib';

import {getKeepKey, type Keep, type Keeps} from '../patterns/Matcher';
import type {KeptCopy} from '../record';

import type {PackageFolder} from './Folder';
import type {Site} from './graph';
import type {NohoistLayout} from './NohoistLayout';

type Explanation = Pick<KeptCopy, `reason` | `cause`> & {keep?: Keep};

/** Lists what is inside a site because of nohoist, and why. Copies that Yarn would put there anyway are left out, unless they match. */
export function listCopies({used}: NohoistLayout, root: Site, keeps: Map<Site, Keeps>, nohoistAll: boolean): Array<KeptCopy> {
  const findKeep = ({site, name, dependent, provider}: PackageFolder): Keep | undefined => {
    return keeps.get(provider ?? site)?.get(getKeepKey(name, dependent));
  };

  const explain = (folder: PackageFolder): Explanation | null => {
    const {dependent, provider, site} = folder;
    const keep = findKeep(folder);

    if (provider)
      return {reason: `link`, cause: provider.name, keep};
    if (keep)
      return {reason: keep.leadsTo === null ? `match` : `chain`, cause: keep.leadsTo, keep};
    if (nohoistAll)
      return {reason: `all`, cause: null};
    if (folder.isStock)
      return null;

    const peers = [...dependent.peers].flatMap(peer => folder.resolve(peer) ?? []).filter(peer => peer.site === site && used.has(peer));
    const peer = peers.find(findKeep) ?? peers.at(0);

    return peer ? {reason: `peer`, cause: peer.name, keep: findKeep(peer)} : {reason: `conflict`, cause: null};
  };

  return miscUtils.sortMap(used.keys(), ({location}) => location).flatMap(folder => {
    const explanation = folder.site === root && !folder.provider ? null : explain(folder);
    if (!explanation)
      return [];

    const {reason, cause, keep} = explanation;
    const {version} = folder.dependent.site?.workspace?.manifest ?? folder.dependent.pkg;

    return {
      workspace: folder.site.name,
      name: folder.name,
      version,
      location: ppath.relative(root.cwd, folder.location),
      reason,
      cause,
      pattern: keep?.rule.pattern ?? null,
      origin: keep?.rule.origin ?? null,
    };
  });
}

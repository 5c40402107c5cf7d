import {SkeinError} from '@yarn-skein/core/errors';
import {removeIfEmpty} from '@yarn-skein/core/files/remove';
import {retryWhileBusy} from '@yarn-skein/install-state/internal/files';
import type {Configuration} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

/** The folders that the names in one node_modules should lead to. */
export type ViewLinks = Map<string, PortablePath>;

export function isLink(path: PortablePath): boolean {
  return xfs.lstatSync(path, {throwIfNoEntry: false})?.isSymbolicLink() ?? false;
}

function removeLink(path: PortablePath): void {
  retryWhileBusy(() => xfs.unlinkSync(path));
}

/** What a node_modules holds, with each scope replaced by its members. */
export function listNames(nodeModules: PortablePath): Array<string> {
  return xfs.readdirSync(nodeModules, {withFileTypes: true}).flatMap<string>(entry => {
    return entry.name.startsWith(`@`) && entry.isDirectory()
      ? xfs.readdirSync(ppath.join(nodeModules, entry.name)).map(name => `${entry.name}/${name}`)
      : entry.name;
  });
}

/** Passes over a name that isn't a link. */
export function removeLinks(nodeModules: PortablePath, names: Array<string>): void {
  for (const name of names) {
    const path = ppath.join(nodeModules, name as PortablePath);
    if (!isLink(path))
      continue;

    removeLink(path);
    if (name.startsWith(`@`))
      removeIfEmpty(ppath.dirname(path));
  }
}

/** Leaves a link that is right as it is, so that watchers hear nothing of it. */
export function addLinks(configuration: Configuration, nodeModules: PortablePath, links: ViewLinks): void {
  const useJunctions = process.platform === `win32` && configuration.get(`winLinkType`) === `junctions`;

  // A relative link starts from where it really is, and the workspace or its node_modules may be a link too.
  const folder = links.size > 0 ? xfs.realpathSync(nodeModules) : nodeModules;

  for (const [name, target] of links) {
    const path = ppath.join(folder, name as PortablePath);
    const stats = xfs.lstatSync(path, {throwIfNoEntry: false});

    if (stats === undefined)
      xfs.mkdirSync(ppath.dirname(path), {recursive: true});
    else if (!stats.isSymbolicLink())
      throw new SkeinError(`${npath.fromPortablePath(path)} is in the way of a link. Move or delete it, and install again.`);
    else if (ppath.resolve(ppath.dirname(path), xfs.readlinkSync(path)) === target)
      continue;
    else
      removeLink(path);

    xfs.symlinkSync(useJunctions ? target : ppath.relative(ppath.dirname(path), target), path, useJunctions ? `junction` : `dir`);
  }
}

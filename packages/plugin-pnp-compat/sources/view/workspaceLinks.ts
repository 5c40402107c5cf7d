// The .gitignore in a workspace's node_modules names what the view has put there. It so hides all of
// that from git and nothing else, and tells what is Skein's even after the store has been deleted.
import {removeIfEmpty} from '@yarn-skein/core/files/remove';
import {type Configuration, miscUtils} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {STORE_NAME} from '../paths';

import {addLinks, isLink, type Links, listNames, removeLinks} from './links';

const RECORD_NAME = `.gitignore` as Filename;
const HEADER = `# The types view of Skein, format 1. "yarn install" rewrites this file and what it lists.`;

/** Null where the view has made nothing. */
function readRecord(nodeModules: PortablePath): Array<string> | null {
  const path = ppath.join(nodeModules, RECORD_NAME);
  const [header, ...lines] = xfs.existsSync(path) ? xfs.readFileSync(path, `utf8`).trim().split(/\s*[\r\n]/) : [];

  return header === HEADER ? lines.filter(line => /^\/(@[^/]+\/)?[^/.][^/]*$/.test(line)).map(line => line.slice(1)) : null;
}

export function linkWorkspace(configuration: Configuration, cwd: PortablePath, links: Links): void {
  const nodeModules = ppath.join(cwd, Filename.nodeModules);
  removeLinks(nodeModules, readRecord(nodeModules)?.filter(name => !links.has(name)) ?? []);

  const names = [RECORD_NAME, ...cwd === configuration.projectCwd ? [STORE_NAME] : [], ...links.keys()];
  xfs.mkdirSync(nodeModules, {recursive: true});
  xfs.changeFileSync(ppath.join(nodeModules, RECORD_NAME), `${HEADER}\n${names.map(name => `/${name}\n`).join(``)}`);

  addLinks(configuration, nodeModules, links);
}

export function unlinkWorkspace(cwd: PortablePath): void {
  const nodeModules = ppath.join(cwd, Filename.nodeModules);

  const names = readRecord(nodeModules);
  if (names === null)
    return;

  removeLinks(nodeModules, names);
  xfs.unlinkSync(ppath.join(nodeModules, RECORD_NAME));
  removeIfEmpty(npath.fromPortablePath(nodeModules));
}

/** Takes what is the view's out of a list of node_modules folders and of their entries. */
export function omitViewEntries(paths: Array<PortablePath>): Array<PortablePath> {
  const groups = new Map<PortablePath, Array<PortablePath>>();
  for (const path of paths)
    miscUtils.getArrayWithDefault(groups, ppath.basename(path) === Filename.nodeModules ? path : ppath.dirname(path)).push(path);

  return [...groups].flatMap(([nodeModules, doomed]) => {
    const record = readRecord(nodeModules);
    if (record === null)
      return doomed;

    return listNames(nodeModules)
      .filter(name => name !== RECORD_NAME && !(record.includes(name) && isLink(ppath.join(nodeModules, name as PortablePath))))
      .map(name => ppath.join(nodeModules, name as PortablePath))
      .filter(path => doomed.some(parent => ppath.contains(parent, path) !== null));
  });
}

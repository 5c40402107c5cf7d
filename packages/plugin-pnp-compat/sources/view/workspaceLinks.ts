// The .gitignore in a workspace's node_modules lists what the view has put there. That hides those entries from git,
// and no others. It's also the record of which entries are Skein's, even after the store has been deleted.
import {remove, removeIfEmpty} from '@yarn-skein/core/files/remove';
import {miscUtils, type Project} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {BIN_FOLDER, STORE_NAME} from '../paths';

import type {ShimTargets} from './binaries/listBinaries';
import {addShims, isShim, listShims, removeShims} from './binaries/shims';
import {addLinks, isLink, type ViewLinks, listNames, removeLinks} from './links';

const RECORD_NAME = `.gitignore` as Filename;
const HEADER = `# The types view of Skein, format 1. "yarn install" rewrites this file and what it lists.`;
const RECORD_LINE = /^\/(@[^/]+\/|\.bin\/)?[^/.][^/]*$/;

/** What the view puts in the node_modules of one workspace. */
export interface WorkspaceView {
  links: ViewLinks;
  binaries: ShimTargets;
}

/** The paths of the links and the shims. Null where the view has made nothing. */
function readRecord(nodeModules: PortablePath): Array<string> | null {
  const path = ppath.join(nodeModules, RECORD_NAME);
  const [header, ...lines] = xfs.existsSync(path) ? xfs.readFileSync(path, `utf8`).trim().split(/\s*[\r\n]/) : [];

  return header === HEADER ? lines.filter(line => RECORD_LINE.test(line)).map(line => line.slice(1)) : null;
}

function isInBinFolder(name: string): boolean {
  return name.startsWith(`${BIN_FOLDER}/`);
}

function removeEntries(nodeModules: PortablePath, names: Array<string>): void {
  removeLinks(nodeModules, names.filter(name => !isInBinFolder(name)));
  removeShims(nodeModules, names.filter(isInBinFolder));
}

export function linkWorkspace(project: Project, cwd: PortablePath, {links, binaries}: WorkspaceView): void {
  const nodeModules = ppath.join(cwd, Filename.nodeModules);
  const entries = new Set([...links.keys(), ...listShims(binaries)]);

  removeEntries(nodeModules, readRecord(nodeModules)?.filter(name => !entries.has(name)) ?? []);

  const names = [RECORD_NAME, ...cwd === project.cwd ? [STORE_NAME] : [], ...entries];
  xfs.mkdirSync(nodeModules, {recursive: true});
  xfs.changeFileSync(ppath.join(nodeModules, RECORD_NAME), `${HEADER}\n${names.map(name => `/${name}\n`).join(``)}`);

  addLinks(project.configuration, nodeModules, links);
  addShims(project, nodeModules, binaries);
}

export function unlinkWorkspace(cwd: PortablePath): void {
  const nodeModules = ppath.join(cwd, Filename.nodeModules);

  const names = readRecord(nodeModules);
  if (names === null)
    return;

  removeEntries(nodeModules, names);
  remove(ppath.join(nodeModules, RECORD_NAME));
  removeIfEmpty(nodeModules);
}

/** What a node_modules holds that the view hasn't put there. */
function listForeignEntries(nodeModules: PortablePath, record: Array<string>): Array<PortablePath> {
  const toPath = (name: string): PortablePath => ppath.join(nodeModules, name as PortablePath);
  const isOwn = (name: string): boolean => record.includes(name) && (isInBinFolder(name) ? isShim : isLink)(toPath(name));

  const mayHaveShims = record.some(isInBinFolder) && xfs.lstatSync(toPath(BIN_FOLDER), {throwIfNoEntry: false})?.isDirectory();

  const names = listNames(nodeModules).flatMap(name => {
    return name === BIN_FOLDER && mayHaveShims ? xfs.readdirSync(toPath(name)).map(shim => `${name}/${shim}`) : name;
  });

  return names.filter(name => name !== RECORD_NAME && !isOwn(name)).map(toPath);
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

    return listForeignEntries(nodeModules, record).filter(path => doomed.some(parent => ppath.contains(parent, path) !== null));
  });
}

import type {Access} from '@yarn-skein/core/observer/events';
import {ifPresent, listAncestors, toProjectPath} from '@yarn-skein/install-state/sources/files';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, VirtualFS} from '@yarnpkg/fslib';
import fs from 'fs';
import os from 'os';
import path from 'path';

import {HOME, isOutside, isWithin} from '../files/names';
import type {Tree} from '../files/Tree';

/** Where a path leads. Null is a place that no result depends on, such as the system's files or a tool's own cache. */
export type Place =
  | {kind: `file`, name: string}
  /** In node_modules. `folder` is the package's. */
  | {kind: `installed`, name: string, folder: string}
  /** In an archive of Yarn's cache, in its store or in an unplugged folder, each of which is named by a slug. */
  | {kind: `stored`, slug: string}
  | null;

const SYSTEM = process.platform === `win32`
  ? /^\w:\/(Windows|Program Files[^/]*)(\/|$)|^\/\/\.\//i
  : /^\/(bin|dev|etc|lib(32|64)?|Library|nix|private\/etc|proc|run|sbin|sys|System|usr(?!\/src\/))(\/|$)/;

/** Each is refilled on demand, and checked by the tool that keeps it. */
const TOOL_CACHE = /\/(\.cache|Caches|\.npm|npm-cache|jest(_\w+)?|(node|v8)-compile-cache[^/]*|(tsx|xfs)-\w+|node-jiti|jiti)(\/|$)/;
const TOOL_FOLDER = /^\.(bin|cache|store|tmp|vite.*|yarn-.*|package-.*)$/;

const PACKAGE_FOLDER = /^.*(^|\/)node_modules\/(@[^/]+\/)?[^/@][^/]*/;
const SLUGGED_FOLDER = /(?:\/unplugged|\/node_modules\/\.store)\/([^/]+)/;

function toSlashes(file: string): string {
  return file.replaceAll(path.sep, `/`);
}

function toRealPath(file: string): string {
  return toSlashes(ifPresent(() => fs.realpathSync.native(file)) ?? file);
}

/** Tells what kind of place each path that a step has used is. Make one for each step, once it has ended. */
export class Places {
  private readonly root: string;
  private readonly writtenRoot: string;
  private readonly top: string;
  private readonly home = toSlashes(os.homedir());
  private readonly temps = [toSlashes(os.tmpdir()), toRealPath(os.tmpdir())];
  private readonly archiveFolder: string;
  private readonly neutralFolders: Array<string>;
  private readonly programFolders = new Set((process.env.PATH ?? ``).split(path.delimiter).map(toSlashes));
  /** The folders that one passes on the way to the project, the home folder, the temporary one and Yarn's. */
  private readonly corridors: Set<string>;
  private readonly realFolders = new Map<string, string>();

  constructor({cwd, configuration}: Project, private readonly tree: Tree, private readonly startedAt: number) {
    const getFolder = (setting: string): string => toSlashes(npath.fromPortablePath(configuration.get(setting) as PortablePath));

    this.root = toSlashes(tree.root);
    this.writtenRoot = toSlashes(npath.fromPortablePath(cwd));
    this.top = toSlashes(tree.repository.folders?.top ?? tree.root);
    this.archiveFolder = getFolder(`cacheFolder`);

    const nodeFiles = [process.execPath, path.resolve(process.execPath, `../../lib/node`), process.argv[1]].map(toSlashes);
    this.neutralFolders = [this.archiveFolder, getFolder(`globalFolder`), ...nodeFiles];

    this.corridors = new Set([this.root, this.home, ...this.temps, ...this.neutralFolders].flatMap(listAncestors));
  }

  find(nativePath: string, access: Access): Place {
    const file = this.resolve(nativePath);
    const isWrite = access !== `probe` && access !== `read`;

    const slug = isWithin(file, this.archiveFolder)
      ? /([^/]+)-\w+\.zip(\/|$)/.exec(file)?.[1]
      : isWithin(file, this.root) && !isWrite ? SLUGGED_FOLDER.exec(file)?.[1] : undefined;

    if (slug !== undefined && slug !== `node_modules`)
      return isWrite ? null : {kind: `stored`, slug};

    if (isWithin(file, this.root))
      return this.findInProject(file.slice(this.root.length + 1) || `.`, access);

    return this.isNeutral(file, access) ? null : {kind: `file`, name: this.nameOutside(file)};
  }

  /**
   * A path outside the repository may have been written whole, or from the project's root, and in another checkout those
   * are two files. This gives the second name. If only a common folder such as /tmp joins the two, it's unlikely to be meant.
   */
  findTwin(name: string): {name: string, isLikely: boolean} | null {
    if (!isOutside(name) || name.startsWith(`..`))
      return null;

    const file = toSlashes(this.tree.toPath(name));
    const junction = listAncestors(this.root).find(folder => isWithin(file, folder));

    const isLikely = junction !== undefined && !listAncestors(this.home).includes(junction) && !this.temps.includes(junction);
    return {name: toProjectPath(this.root, file), isLikely};
  }

  /** Follows Plug'n'Play's virtual folders, and the links that lead from node_modules to workspaces. */
  private resolve(nativePath: string): string {
    const isVirtual = nativePath.includes(`__virtual__`);
    const plain = toSlashes(isVirtual ? npath.fromPortablePath(VirtualFS.resolveVirtual(npath.toPortablePath(nativePath))) : nativePath);

    const file = isWithin(plain, this.writtenRoot) ? this.root + plain.slice(this.writtenRoot.length) : plain;

    const folder = file.includes(`.zip/`) ? undefined : PACKAGE_FOLDER.exec(file)?.[0];
    if (folder === undefined)
      return file;

    if (!this.realFolders.has(folder))
      this.realFolders.set(folder, toRealPath(folder));

    return this.realFolders.get(folder) + file.slice(folder.length);
  }

  private findInProject(name: string, access: Access): Place {
    const reserved = this.tree.findReserved(name);
    if (reserved === undefined)
      return {kind: `file`, name};

    if (/(^|\/)(\.git|yarn\.lock)$/.test(reserved))
      return access === `read` ? {kind: `file`, name} : null;

    const [child] = name.slice(reserved.length + 1).split(`/`);
    if (!reserved.endsWith(`node_modules`) || child === `` || TOOL_FOLDER.test(child))
      return null;

    const folder = PACKAGE_FOLDER.exec(name)?.[0];
    return folder !== undefined && (access === `probe` || access === `read`) ? {kind: `installed`, name, folder} : {kind: `file`, name};
  }

  private isNeutral(file: string, access: Access): boolean {
    if (this.corridors.has(file) || this.neutralFolders.some(folder => isWithin(file, folder)))
      return true;

    // Node looks for packages in every parent folder, and tools look for the repository's top.
    if (/\/(node_modules|\.pnp\.c?js)(\/|$)/.test(file) ? !fs.existsSync(file) : file.endsWith(`/.git`))
      return true;
    if (isWithin(file, this.top))
      return false;

    const isSetting = access !== `probe` && access !== `read` && (file.startsWith(`${this.home}/.`) || /\/(AppData|Library)\//.test(file));
    if (access === `append` || isSetting || SYSTEM.test(file) || this.programFolders.has(path.posix.dirname(file)))
      return true;

    // The project itself may lie in a folder that is called like a cache.
    const junction = listAncestors(this.root).find(folder => isWithin(file, folder)) ?? ``;
    return TOOL_CACHE.test(file.slice(junction.length)) || this.isScratch(file, access);
  }

  /** What was in the temporary folder before the step may be someone's workplace. The rest is the step's own. */
  private isScratch(file: string, access: Access): boolean {
    const temp = this.temps.find(folder => isWithin(file, folder));
    if (temp === undefined)
      return false;

    const [entry] = file.slice(temp.length + 1).split(`/`);
    const stats = ifPresent(() => fs.lstatSync(`${temp}/${entry}`));
    const isWrite = access !== `probe` && access !== `read`;

    if (stats === null)
      return isWrite || file !== `${temp}/${entry}`;

    return stats.birthtimeMs > this.startedAt || (isWrite && !stats.isDirectory());
  }

  private nameOutside(file: string): string {
    if (isWithin(file, this.top))
      return toProjectPath(this.root, file);

    return isWithin(file, this.home) ? HOME + file.slice(this.home.length) : file;
  }
}

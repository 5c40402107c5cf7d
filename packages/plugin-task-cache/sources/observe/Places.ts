import {HOME, isOutside, isWithin} from '@yarn-skein/core/files/names';
import {ifPresent, listAncestors, toProjectPath} from '@yarn-skein/core/files/portable';
import type {Access} from '@yarn-skein/core/observer/events';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, VirtualFS, xfs} from '@yarnpkg/fslib';
// eslint-disable-next-line no-restricted-imports -- fslib has no realpathSync.native, which takes one system call for a whole path
import {realpathSync} from 'fs';
import os from 'os';

import type {WorkTree} from '../files/WorkTree';

/** Where a path leads. Null is a place that no result depends on, such as the system's files or a tool's own cache. */
export type Place =
  | {kind: `file`, name: string}
  /** In node_modules. `folder` is the package's. */
  | {kind: `installed`, name: string, folder: string}
  /** In a folder that is named by a package's slug: an unplugged one, or one in the store of the pnpm linker. */
  | {kind: `unpacked`, name: string, slug: string}
  /** In an archive of Yarn's cache. */
  | {kind: `zipped`, slug: string}
  | null;

const SYSTEM = process.platform === `win32`
  ? /^\/\w:\/(Windows|Program Files[^/]*)(\/|$)|^\/unc\/\.dot\//i
  : /^\/(bin|dev|etc|lib(32|64)?|Library|nix|private\/etc|proc|run|sbin|sys|System|usr(?!\/src\/))(\/|$)/;

/** Each is refilled on demand, and checked by the tool that keeps it. */
const TOOL_CACHE = /\/(\.cache|Caches|\.npm|npm-cache|jest(_\w+)?|(node|v8)-compile-cache[^/]*|(tsx|xfs)-\w+|node-jiti|jiti)(\/|$)/;
const TOOL_FOLDER = /^\.(bin|cache|store|tmp|vite.*|yarn-.*|package-.*)$/;

const SETTINGS_FOLDER = /\/(AppData|Library)\//;
const PACKAGE_LOOKUP = /\/(node_modules|\.pnp\.c?js)(\/|$)/;

const SLUGGED_ARCHIVE = /([^/]+)-\w+\.zip(\/|$)/;
const SLUGGED_FOLDER = /(?:\/unplugged|\/node_modules\/\.store)\/([^/]+)/;

/** The start of a path, up to the folder of the innermost package that it leads into. */
const PACKAGE_FOLDER = /^.*(^|\/)node_modules\/(@[^/]+\/)?[^/@][^/]*/;

function isWrite(access: Access): boolean {
  return access !== `probe` && access !== `read`;
}

function toRealPath(file: PortablePath): PortablePath {
  return ifPresent(() => npath.toPortablePath(realpathSync.native(npath.fromPortablePath(file)))) ?? file;
}

/** Tells what kind of place each path that a step has used is. Make one for each step, once it has ended. */
export class Places {
  private readonly root: PortablePath;
  /** The root as Yarn has it, which may lead through links. */
  private readonly writtenRoot: PortablePath;
  private readonly top: PortablePath;
  private readonly home = npath.toPortablePath(os.homedir());
  private readonly temps: Array<PortablePath>;
  private readonly archiveFolder: PortablePath;
  private readonly neutralFolders: Array<PortablePath>;
  private readonly programFolders = new Set((process.env.PATH ?? ``).split(npath.delimiter).map(npath.toPortablePath));
  /** The parents of the project, of the home folder, of the temporary one and of Yarn's. Tools ask about them on their way down. */
  private readonly parentFolders: Set<PortablePath>;
  private readonly rootAndParents: Array<PortablePath>;
  private readonly realFolders = new Map<string, PortablePath>();

  constructor({cwd, configuration}: Project, private readonly tree: WorkTree, private readonly startedAt: number) {
    this.root = tree.root;
    this.writtenRoot = cwd;
    this.top = tree.repository.folders?.top ?? tree.root;
    this.archiveFolder = configuration.get(`cacheFolder`);
    this.rootAndParents = listAncestors(this.root);

    const temp = npath.toPortablePath(os.tmpdir());
    this.temps = [temp, toRealPath(temp)];

    const nodeFiles = [process.execPath, npath.resolve(process.execPath, `../../lib/node`), process.argv[1]].map(npath.toPortablePath);
    this.neutralFolders = [this.archiveFolder, configuration.get(`globalFolder`), ...nodeFiles];

    this.parentFolders = new Set([this.root, this.home, ...this.temps, ...this.neutralFolders].flatMap(listAncestors));
  }

  find(path: PortablePath, access: Access): Place {
    const file = this.resolve(path);

    const slug = isWithin(file, this.archiveFolder) ? SLUGGED_ARCHIVE.exec(file)?.[1] : undefined;
    if (slug !== undefined)
      return isWrite(access) ? null : {kind: `zipped`, slug};

    if (isWithin(file, this.root))
      return this.findInProject(file.slice(this.root.length + 1) || `.`, access);

    return this.isNeutral(file, access) ? null : {kind: `file`, name: this.nameOutside(file)};
  }

  /**
   * A step may have reached a file outside the repository by its absolute path, or by a relative one. In a checkout at
   * another path those are two different files. This gives the relative name. If the file and the project only share a
   * folder such as /tmp or the home folder, the relative one is unlikely to be meant.
   */
  findRelativeName(name: string): {name: string, isLikely: boolean} | null {
    if (!isOutside(name) || name.startsWith(`..`))
      return null;

    const file = this.tree.toPath(name);
    const shared = this.findSharedFolder(file);

    const isLikely = shared !== undefined && !listAncestors(this.home).includes(shared) && !this.temps.includes(shared);
    return {name: toProjectPath(this.root, file), isLikely};
  }

  /** The innermost folder that holds both the file and the project. */
  private findSharedFolder(file: PortablePath): PortablePath | undefined {
    return this.rootAndParents.find(folder => isWithin(file, folder));
  }

  /** Follows Plug'n'Play's virtual folders, and the links that lead from node_modules to workspaces. */
  private resolve(path: PortablePath): PortablePath {
    const plain = path.includes(`__virtual__`) ? VirtualFS.resolveVirtual(path) : path;
    const file = isWithin(plain, this.writtenRoot) ? this.root + plain.slice(this.writtenRoot.length) : plain;

    const folder = file.includes(`.zip/`) ? undefined : PACKAGE_FOLDER.exec(file)?.[0];
    if (folder === undefined)
      return file as PortablePath;

    if (!this.realFolders.has(folder))
      this.realFolders.set(folder, toRealPath(folder as PortablePath));

    return this.realFolders.get(folder) + file.slice(folder.length) as PortablePath;
  }

  private findInProject(name: string, access: Access): Place {
    const slug = isWrite(access) ? undefined : SLUGGED_FOLDER.exec(`/${name}`)?.[1];
    if (slug !== undefined && slug !== `node_modules`)
      return {kind: `unpacked`, name, slug};

    const reserved = this.tree.findReserved(name);
    if (reserved === undefined)
      return {kind: `file`, name};

    if (/(^|\/)(\.git|yarn\.lock)$/.test(reserved))
      return access === `read` ? {kind: `file`, name} : null;

    const [child] = name.slice(reserved.length + 1).split(`/`);
    if (!reserved.endsWith(`node_modules`) || child === `` || TOOL_FOLDER.test(child))
      return null;

    const folder = PACKAGE_FOLDER.exec(name)?.[0];
    return folder === undefined || isWrite(access) ? {kind: `file`, name} : {kind: `installed`, name, folder};
  }

  private isNeutral(file: PortablePath, access: Access): boolean {
    if (this.parentFolders.has(file) || this.neutralFolders.some(folder => isWithin(file, folder)))
      return true;

    // Node looks for packages in every parent folder, and tools look for the repository's top.
    if (PACKAGE_LOOKUP.test(file) ? !xfs.existsSync(file) : file.endsWith(`/.git`))
      return true;
    if (isWithin(file, this.top))
      return false;

    const savesSetting = isWrite(access) && (file.startsWith(`${this.home}/.`) || SETTINGS_FOLDER.test(file));
    if (access === `append` || savesSetting || SYSTEM.test(file) || this.programFolders.has(ppath.dirname(file)))
      return true;

    // The project itself may lie in a folder that is called like a cache.
    const ownPart = file.slice(this.findSharedFolder(file)?.length ?? 0);
    return TOOL_CACHE.test(ownPart) || this.isScratch(file, access);
  }

  /** Whether it's a temporary file of the step's own. A folder in /tmp that is older than the step may hold real inputs. */
  private isScratch(file: PortablePath, access: Access): boolean {
    const temp = this.temps.find(folder => isWithin(file, folder));
    if (temp === undefined)
      return false;

    const [child] = file.slice(temp.length + 1).split(`/`);
    const outermost = ppath.join(temp, child as PortablePath);
    const stats = ifPresent(() => xfs.lstatSync(outermost));

    if (stats === null)
      return isWrite(access) || file !== outermost;

    return stats.birthtimeMs > this.startedAt || (isWrite(access) && !stats.isDirectory());
  }

  private nameOutside(file: PortablePath): string {
    if (isWithin(file, this.top))
      return toProjectPath(this.root, file);

    return isWithin(file, this.home) ? HOME + file.slice(this.home.length) : file;
  }
}

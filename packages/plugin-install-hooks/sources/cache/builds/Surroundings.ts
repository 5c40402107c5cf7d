import {ifPresent, listAncestors, listFolder} from '@yarn-skein/core/files/portable';
import type {Access} from '@yarn-skein/core/observer/events';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import os from 'os';

import {isInside} from '../tree/folders';
import type {InstalledTree} from '../tree/InstalledTree';

import {resolveLinks} from './realPaths';

/**
 * - `tree`: what the linker has made, which the key covers.
 * - `neutral`: nothing that an install depends on or is meant to leave, such as scratch files.
 * - `system`: the machine's own files and programs, when they are only read. Many machines have the same.
 * - `other`: the project, and all else that may differ between two checkouts with one key.
 */
export type Zone = `tree` | `neutral` | `system` | `other`;

const PREFIX_FOLDERS = [`bin`, `include`, `lib`, `lib64`, `libexec`, `sbin`, `share`];

const SYSTEM_FOLDERS = process.platform === `win32`
  ? [process.env.SystemRoot, process.env.ProgramFiles, process.env[`ProgramFiles(x86)`]].filter(folder => folder !== undefined)
  : [
    ...[`/etc`, `/Library`, `/nix`, `/private/etc`, `/proc`, `/sys`, `/System`],
    ...[``, `/usr`, `/usr/local`].flatMap(prefix => PREFIX_FOLDERS.map(name => `${prefix}/${name}`)),
  ];

const PNP_FILES = [`.pnp.cjs`, `.pnp.data.json`, `.pnp.loader.mjs`, `.yarn/pnp-compat`] as Array<PortablePath>;

/** The last is how fslib writes a path such as `\\.\nul`. */
const DEVICE = /^\/(dev\/|proc\/\d+\/fd\/|unc\/\.dot\/)/;

/** Where node-gyp keeps Node's headers, and Node its compiled code. Each is refilled on demand. */
const TOOL_CACHE = /\/(\.?node-gyp|(node|v8)-compile-cache[^/]*)(\/|$)/;

/** Node looks for these in every parent folder. */
const LOOKED_UP = /\/(node_modules(\/|$)|\.pnp\.c?js$)/;

export function isWrite(access: Access): boolean {
  return access !== `probe` && access !== `read`;
}

function toRealPath(nativePath: string): PortablePath {
  return resolveLinks(npath.toPortablePath(nativePath));
}

interface RealTreeFolder {
  folder: PortablePath;
  realFolder: PortablePath;
  includes: (file: PortablePath) => boolean;
}

/** Tells what kind of place a path is in. Make it before any build has run, and give it real paths. */
export class Surroundings {
  private readonly root: PortablePath;
  private readonly home = toRealPath(os.homedir());
  private readonly temp = toRealPath(os.tmpdir());
  private readonly node = toRealPath(process.execPath);
  private readonly treeFolders: Array<RealTreeFolder>;
  private readonly yarnFolders: Array<PortablePath>;
  private readonly systemFolders: Array<PortablePath>;
  private readonly programFolders: Set<PortablePath>;
  /** The places above, and all their parents. Resolving a path looks at each folder on the way, which tells a build nothing. */
  private readonly parentFolders: Set<PortablePath>;
  private readonly olderTempEntries: Set<string>;

  constructor({configuration}: Project, tree: InstalledTree) {
    const nodePrefix = ppath.resolve(npath.toPortablePath(process.execPath), `../..`);

    this.root = resolveLinks(tree.root);
    this.treeFolders = tree.listParts().map(({path: folder, includes}) => ({folder, realFolder: resolveLinks(folder), includes}));

    this.yarnFolders = [
      ...[`cacheFolder`, `globalFolder`, `virtualFolder`].map(setting => configuration.get(setting) as PortablePath),
      ...PNP_FILES.map(name => ppath.join(tree.root, name)),
    ].map(resolveLinks);

    this.systemFolders = [...SYSTEM_FOLDERS.map(npath.toPortablePath), ppath.join(nodePrefix, `include`), ppath.join(nodePrefix, `lib`)];
    this.programFolders = new Set([npath.dirname(process.execPath), ...(process.env.PATH ?? ``).split(npath.delimiter)].map(toRealPath));

    const treeFolders = this.treeFolders.map(({realFolder}) => realFolder);
    const places = [this.root, this.home, this.temp, this.node, ...this.yarnFolders, ...this.systemFolders, ...treeFolders];
    this.parentFolders = new Set(places.flatMap(listAncestors));

    this.olderTempEntries = new Set(listFolder(this.temp));
  }

  classify(access: Access, file: PortablePath): Zone {
    const isRead = !isWrite(access);

    if (access === `probe` && this.parentFolders.has(file))
      return `neutral`;
    if (this.isInTree(file))
      return `tree`;
    if (isRead && (file === this.node || this.isYarnsOwn(file) || this.isVainLookUp(file)))
      return `neutral`;
    if (isInside(file, this.root))
      return `other`;
    if (DEVICE.test(file) || TOOL_CACHE.test(file) || this.isScratch(file, access === `append`))
      return `neutral`;

    const isSystemFile = this.programFolders.has(ppath.dirname(file)) || this.systemFolders.some(folder => isInside(file, folder));
    return isSystemFile && isRead ? `system` : `other`;
  }

  private isInTree(file: PortablePath): boolean {
    return this.treeFolders.some(({folder, realFolder, includes}) => {
      if (!isInside(file, realFolder))
        return false;

      const pathInTree = ppath.join(folder, ppath.relative(realFolder, file));
      return listAncestors(pathInTree).filter(step => isInside(step, folder)).every(includes);
    });
  }

  private isYarnsOwn(file: PortablePath): boolean {
    return this.yarnFolders.some(folder => isInside(file, folder));
  }

  /** Whether Node has looked for a package where there is none. A hidden folder in a node_modules is a tool's data, and does count. */
  private isVainLookUp(file: PortablePath): boolean {
    return LOOKED_UP.test(file) && !xfs.existsSync(file) && !/node_modules\/\.(?!store)/.test(file);
  }

  /**
   * A file in the temporary folder is scratch, unless it's in a folder that was there before the builds: someone may keep
   * real work in that. Even then, a file that is only appended to is taken for a log.
   */
  private isScratch(file: PortablePath, isLog: boolean): boolean {
    const isInHomeUnderTemp = isInside(file, this.home) && !isInside(this.temp, this.home);
    if (!isInside(file, this.temp) || isInHomeUnderTemp)
      return false;

    const [name] = ppath.relative(this.temp, file).split(ppath.sep) as Array<PortablePath>;
    const isInOlderFolder = this.olderTempEntries.has(name) && ifPresent(() => xfs.statSync(ppath.join(this.temp, name)).isDirectory());

    return isLog || !isInOlderFolder;
  }
}

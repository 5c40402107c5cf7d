import type {FileEvent} from '@yarn-skein/core/observer/events';
import {ifPresent, listAncestors, listFolder} from '@yarn-skein/install-state/internal/files';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath} from '@yarnpkg/fslib';
import fs from 'fs';
import os from 'os';
import path from 'path';

import {isInside} from '../tree/folders';
import type {InstalledTree} from '../tree/InstalledTree';

/**
 * - `tree`: what the linker has made, which the key covers.
 * - `neutral`: nothing that an install depends on or is meant to leave, such as the system's files and scratch files.
 * - `other`: the project, and all else that may differ between two checkouts with one key.
 */
export type Zone = `tree` | `neutral` | `other`;

const PREFIX_FOLDERS = [`bin`, `include`, `lib`, `lib64`, `libexec`, `sbin`, `share`];

const SYSTEM_FOLDERS = process.platform === `win32`
  ? [process.env.SystemRoot, process.env.ProgramFiles, process.env[`ProgramFiles(x86)`]].filter(folder => folder !== undefined)
  : [
    ...[`/etc`, `/Library`, `/nix`, `/private/etc`, `/proc`, `/sys`, `/System`],
    ...[``, `/usr`, `/usr/local`].flatMap(prefix => PREFIX_FOLDERS.map(name => `${prefix}/${name}`)),
  ];

const DEVICE = /^(\/dev\/|\/proc\/\d+\/fd\/|\\\\\.\\)/;

/** Where node-gyp keeps Node's headers, prebuild-install its downloads, and Node its compiled code. Each is refilled on demand. */
const TOOL_CACHE = /[\\/](\.?node-gyp|\.npm|npm-cache|(node|v8)-compile-cache[^\\/]*)([\\/]|$)/;

/** Node looks for these in every parent folder. */
const LOOKED_UP = /[\\/](node_modules([\\/]|$)|\.pnp\.c?js$)/;

/** The real path of a file that may not exist. */
export function resolveLinks(file: string): string {
  const parent = path.dirname(file);

  try {
    return fs.realpathSync.native(file);
  } catch {
    return parent === file ? file : path.join(resolveLinks(parent), path.basename(file));
  }
}

/** The real path of a link itself, and not of its target. */
export function resolveParents(file: string): string {
  return path.join(resolveLinks(path.dirname(file)), path.basename(file));
}

/** Tells what kind of place a path is in. Make it before any build has run, and give it real paths. */
export class Surroundings {
  private readonly root: string;
  private readonly home = resolveLinks(os.homedir());
  private readonly temp = resolveLinks(os.tmpdir());
  private readonly treeFolders: Array<{folder: string, realFolder: string, includes: (file: string) => boolean}>;
  private readonly yarnFolders: Array<string>;
  private readonly systemFolders: Array<string>;
  private readonly programFolders: Set<string>;
  /** The folders that one passes on the way to the tree, and to the other places above. */
  private readonly corridors: Set<string>;
  private readonly olderTempEntries: Set<string>;

  constructor({configuration}: Project, tree: InstalledTree) {
    const getFolder = (setting: string): string => npath.fromPortablePath(configuration.get(setting) as PortablePath);
    const nodePrefix = path.resolve(process.execPath, `../..`);

    this.root = resolveLinks(tree.root);
    this.treeFolders = tree.listParts().map(({path: folder, includes}) => ({folder, realFolder: resolveLinks(folder), includes}));

    this.yarnFolders = [
      ...[`cacheFolder`, `globalFolder`, `virtualFolder`].map(getFolder),
      ...[`.pnp.cjs`, `.pnp.data.json`, `.pnp.loader.mjs`, `.yarn/pnp-compat`].map(name => path.join(tree.root, name)),
    ].map(resolveLinks);

    this.systemFolders = [...SYSTEM_FOLDERS, path.join(nodePrefix, `include`), path.join(nodePrefix, `lib`)];
    this.programFolders = new Set([path.dirname(process.execPath), ...(process.env.PATH ?? ``).split(path.delimiter)].map(resolveLinks));

    const treeFolders = this.treeFolders.map(({realFolder}) => realFolder);
    const destinations = [this.root, this.home, this.temp, ...this.yarnFolders, ...this.systemFolders, ...treeFolders];
    this.corridors = new Set(destinations.flatMap(listAncestors));

    this.olderTempEntries = new Set(listFolder(this.temp));
  }

  classify({access, path: file}: FileEvent): Zone {
    const isWrite = access !== `probe` && access !== `read`;

    if (access === `probe` && this.corridors.has(file))
      return `neutral`;
    if (this.isInTree(file))
      return `tree`;
    if (!isWrite && (this.yarnFolders.some(folder => isInside(file, folder)) || (LOOKED_UP.test(file) && this.isVainLookUp(file))))
      return `neutral`;
    if (isInside(file, this.root))
      return `other`;
    if (DEVICE.test(file) || TOOL_CACHE.test(file) || this.isScratch(file, access === `append`))
      return `neutral`;

    const isSystemFile = this.programFolders.has(path.dirname(file)) || this.systemFolders.some(folder => isInside(file, folder));
    return isSystemFile && !isWrite ? `neutral` : `other`;
  }

  private isInTree(file: string): boolean {
    return this.treeFolders.some(({folder, realFolder, includes}) => {
      if (!isInside(file, realFolder))
        return false;

      const steps = listAncestors(path.join(folder, path.relative(realFolder, file))).filter(step => isInside(step, folder));
      return steps.every(includes);
    });
  }

  /** A hidden folder in a node_modules is no package, but some tool's data. */
  private isVainLookUp(file: string): boolean {
    return !fs.existsSync(file) && !/node_modules[\\/]\.(?!store)/.test(file);
  }

  /** A folder that was in the temporary one before may be someone's workplace. Only the logs in those are passed over. */
  private isScratch(file: string, isLog: boolean): boolean {
    if (!isInside(file, this.temp) || (isInside(file, this.home) && !isInside(this.temp, this.home)))
      return false;

    const [name] = path.relative(this.temp, file).split(path.sep);
    const isInOlderFolder = this.olderTempEntries.has(name) && ifPresent(() => fs.statSync(path.join(this.temp, name)).isDirectory());

    return isLog || !isInOlderFolder;
  }
}

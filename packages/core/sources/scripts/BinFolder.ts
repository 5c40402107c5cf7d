import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {remove} from '../files/remove';

import type {Wrappers} from './wrappers';

/** The temporary folder that holds all bin folders. Yarn removes it on exit. */
let parent: PortablePath | undefined;

let useCount = 0;
const idle: Array<BinFolder> = [];

/** A script's folder of wrappers. It's handed on to later scripts, which mostly need the same ones. */
export class BinFolder {
  private wrappers: Wrappers = new Map();

  private constructor(public path: PortablePath) {}

  /** The path is new each time, since it's what tells one script's processes from another's. */
  static take(): BinFolder {
    parent ??= xfs.mktempSync();

    const path = ppath.join(parent, `${++useCount}-bin`);
    const folder = idle.pop();

    if (folder?.tryMove(path))
      return folder;

    xfs.mkdirSync(path, {recursive: true});
    return new BinFolder(path);
  }

  /** Writes and deletes only what differs. */
  fill(wrappers: Wrappers): void {
    for (const name of this.wrappers.keys())
      if (!wrappers.has(name))
        remove(ppath.join(this.path, name));

    for (const [name, content] of wrappers)
      if (this.wrappers.get(name) !== content)
        xfs.writeFileSync(ppath.join(this.path, name), content, {mode: 0o755});

    this.wrappers = wrappers;
  }

  release(): void {
    idle.push(this);
  }

  /** Fails if the last script has added or removed something. */
  private tryMove(path: PortablePath): boolean {
    try {
      const names = xfs.readdirSync(this.path);
      if (names.length !== this.wrappers.size || !names.every(name => this.wrappers.has(name)))
        return false;

      xfs.renameSync(this.path, path);
      this.path = path;
      return true;
    } catch {
      return false;
    }
  }
}

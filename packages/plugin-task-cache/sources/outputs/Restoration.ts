import {hasErrorCode} from '@yarn-skein/core/errors';
import {isWithin, listParents} from '@yarn-skein/core/files/names';
import {remove} from '@yarn-skein/core/files/remove';
import {rename} from '@yarn-skein/core/files/rename';
import {npath, type PortablePath, ppath, type Stats, xfs} from '@yarnpkg/fslib';
// eslint-disable-next-line no-restricted-imports -- fslib has no COPYFILE_EXCL, and drops the slash that ends a link's target
import {constants, symlinkSync} from 'fs';

import {listFiles, type SavedOutput, type SavedResult} from '../store/format';

import type {Outputs} from './Outputs';

const TYPES = [`file`, `folder`, `link`];

const PLAIN_PART = process.platform === `win32` ? /^(?![. ]+$)[^\\:]+$/ : /^(?!\.{0,2}$)/;

/** A name with no `..`, and nothing else that some system would read as a way out of its folder. */
function isPlainName(name: string): boolean {
  return name.split(`/`).every(part => PLAIN_PART.test(part));
}

/** Makes a step's outputs exactly those of a result, and touches none that is right already. */
export class Restoration {
  private readonly present: Map<string, Stats>;
  private readonly wanted: Map<string, SavedOutput>;
  /** The outputs that are missing, or have the wrong content. */
  private readonly stale: Array<SavedOutput>;
  private readonly staleNames: Set<string>;
  /** The files that the result has checked as inputs. */
  private readonly checked: Set<string>;

  constructor(private readonly outputs: Outputs, private readonly result: SavedResult) {
    this.present = outputs.list();
    this.wanted = new Map(result.outputs.map(output => [output[0], output]));
    this.checked = new Set(result.conditions.filter(([kind]) => kind === `file`).map(([, name]) => name));

    this.stale = result.outputs.filter(([name, type, , content]) => {
      const current = this.present.has(name) ? outputs.describe(name, this.present.get(name)!) : null;
      return current?.[1] !== type || current[3] !== content;
    });

    this.staleNames = new Set(this.stale.map(([name]) => name));
  }

  get needsFiles(): boolean {
    return this.stale.some(([, type]) => type === `file`);
  }

  /** Says why the result can't be restored here. Null if it can. */
  findObstacle(): {name: string, problem: string} | null {
    const {tree, sources} = this.outputs;

    for (const [name, stats] of this.result.readsOutputs ? this.present : []) {
      const isUnexpected = !this.checked.has(name) && (!this.wanted.has(name) || this.staleNames.has(name));

      if (isUnexpected && !stats.isDirectory() && sources.mayBeTracked(name))
        return {name, problem: this.wanted.has(name) ? `changed` : `was added`};
    }

    const parents = new Set(this.stale.flatMap(([name]) => listParents(name)));
    const staleFolders = this.stale.filter(([, type]) => type === `folder`).map(([name]) => name);

    for (const name of [...parents, ...staleFolders]) {
      const isFolder = isWithin(this.outputs.declaration.folder, name) || (tree.lstat(name)?.isDirectory() ?? true);
      const isBelowStray = listParents(name).some(parent => this.present.get(parent)?.isDirectory() === false);

      if (!isFolder && !isBelowStray && (!this.present.has(name) || sources.mayBeTracked(name)))
        return {name, problem: `is in the way of the outputs`};
    }

    return null;
  }

  /** An entry may come from anywhere, so it may only name what the step declares, and nothing below a file or a link. */
  validate(): void {
    for (const [name, type] of this.stale) {
      const liesInFolders = listParents(name).every(parent => (this.wanted.get(parent)?.[1] ?? `folder`) === `folder`);

      if (!TYPES.includes(type) || !isPlainName(name) || !this.outputs.declaration.isOutput(name) || !liesInFolders)
        throw new Error(`an entry holds ${JSON.stringify(name)}, which is no output of the step`);
    }
  }

  /**
   * @param staging Has the files, named by their position, if any is needed.
   * @returns Whether anything has changed.
   */
  apply(staging: PortablePath | null): boolean {
    const {outputs: {tree}, staleNames} = this;

    const isKept = (name: string): boolean => this.wanted.has(name) ? !staleNames.has(name) : this.checked.has(name);
    const hasRemoved = this.outputs.removeAllBut(this.present, isKept);

    const archived = staging === null ? [] : listFiles(this.result.outputs);
    const positions = new Map(archived.map(([name], position) => [name, position]));

    for (const [name, type, , content] of this.stale) {
      const file = tree.toPath(name);
      xfs.mkdirSync(type === `folder` ? file : ppath.dirname(file), {recursive: true});

      if (type === `file`)
        this.moveIn(ppath.join(staging!, `${positions.get(name)}`), file);
      else if (type === `link`)
        this.link(content as PortablePath, file);
    }

    // A folder's mode comes last, since it may forbid writing.
    const wrongModes = this.result.outputs.filter(([name, type, mode]) => {
      return type !== `link` && (staleNames.has(name) || (this.present.get(name)!.mode & 0o777) !== mode);
    });

    for (const [name, , mode] of wrongModes.reverse())
      xfs.chmodSync(tree.toPath(name), mode & 0o777);

    return hasRemoved || this.stale.length > 0 || wrongModes.length > 0;
  }

  /** Renaming replaces a link, where writing would follow it. */
  private moveIn(source: PortablePath, file: PortablePath): void {
    try {
      rename(source, file);
    } catch (error) {
      if (!hasErrorCode(error, `EXDEV`))
        throw error;

      this.unlink(file);
      xfs.copyFileSync(source, file, constants.COPYFILE_EXCL);
    }
  }

  private link(target: PortablePath, file: PortablePath): void {
    this.unlink(file);

    const isFolder = xfs.statSync(ppath.resolve(file, `..`, target), {throwIfNoEntry: false})?.isDirectory();
    symlinkSync(npath.fromPortablePath(target), npath.fromPortablePath(file), isFolder ? `junction` : `file`);
  }

  /** Strays have been removed by now. So a folder that is still there holds a file that git tracks, and is left alone. */
  private unlink(file: PortablePath): void {
    if (!xfs.lstatSync(file, {throwIfNoEntry: false})?.isDirectory())
      remove(file);
  }
}

import {hasErrorCode} from '@yarn-skein/core/errors';
import {remove} from '@yarn-skein/core/files/remove';
import {rename} from '@yarn-skein/core/files/rename';
import fs from 'fs';
import path from 'path';

import {isWithin, listParents} from '../files/names';
import {listFiles, type Output, type Result} from '../store/format';

import type {Outputs} from './Outputs';

const TYPES = [`file`, `folder`, `link`];

/** A name with no `..`, and nothing else that some system would read as a way out of its folder. */
function isPlainName(name: string): boolean {
  return name.split(`/`).every(part => process.platform === `win32` ? /^(?![. ]+$)[^\\:]+$/.test(part) : !/^\.{0,2}$/.test(part));
}

/** Makes a step's outputs exactly those of a result, and touches none that is right already. */
export class Restoration {
  private readonly present: Map<string, fs.Stats>;
  private readonly wanted: Map<string, Output>;
  /** The outputs that are missing, or have the wrong content. */
  private readonly stale: Array<Output>;
  private readonly staleNames: Set<string>;
  /** The files that the result has checked as inputs. */
  private readonly checked: Set<string>;

  constructor(private readonly outputs: Outputs, private readonly result: Result) {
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
    const {tree} = this.outputs;

    for (const [name, stats] of this.result.readsOutputs ? this.present : []) {
      const isUnexpected = !this.checked.has(name) && (!this.wanted.has(name) || this.staleNames.has(name));

      if (isUnexpected && !stats.isDirectory() && tree.mayBeTracked(name))
        return {name, problem: this.wanted.has(name) ? `changed` : `was added`};
    }

    const parents = new Set(this.stale.flatMap(([name]) => listParents(name)));

    for (const name of [...parents, ...this.stale.filter(([, type]) => type === `folder`).map(([folder]) => folder)]) {
      const isFolder = isWithin(this.outputs.declaration.folder, name) || (tree.lstat(name)?.isDirectory() ?? true);
      const isBelowStray = listParents(name).some(parent => this.present.get(parent)?.isDirectory() === false);

      if (!isFolder && !isBelowStray && (!this.present.has(name) || tree.mayBeTracked(name)))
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
  apply(staging: string | null): boolean {
    const {outputs: {tree}, staleNames} = this;

    const isKept = (name: string): boolean => this.wanted.has(name) ? !staleNames.has(name) : this.checked.has(name);
    const hasRemoved = this.outputs.removeAllBut(this.present, isKept);

    const positions = new Map(listFiles(this.stale.length === 0 ? [] : this.result.outputs).map(([name], position) => [name, position]));

    for (const [name, type, , content] of this.stale) {
      const file = tree.toPath(name);
      fs.mkdirSync(type === `folder` ? file : path.dirname(file), {recursive: true});

      if (type === `file`)
        this.moveIn(path.join(staging!, `${positions.get(name)}`), file);
      else if (type === `link`)
        this.link(content, file);
    }

    // A folder's mode comes last, since it may forbid writing.
    const wrongModes = this.result.outputs.filter(([name, type, mode]) => {
      return type !== `link` && (staleNames.has(name) || (this.present.get(name)!.mode & 0o777) !== mode);
    });

    for (const [name, , mode] of wrongModes.reverse())
      fs.chmodSync(tree.toPath(name), mode & 0o777);

    return hasRemoved || this.stale.length > 0 || wrongModes.length > 0;
  }

  /** Renaming replaces a link, where writing would follow it. */
  private moveIn(source: string, file: string): void {
    try {
      rename(source, file);
    } catch (error) {
      if (!hasErrorCode(error, `EXDEV`))
        throw error;

      this.unlink(file);
      fs.copyFileSync(source, file, fs.constants.COPYFILE_EXCL);
    }
  }

  private link(target: string, file: string): void {
    this.unlink(file);

    const isFolder = fs.statSync(path.resolve(file, `..`, target), {throwIfNoEntry: false})?.isDirectory();
    fs.symlinkSync(target, file, isFolder ? `junction` : `file`);
  }

  /** A folder that is still there holds something that has to stay. */
  private unlink(file: string): void {
    if (!fs.lstatSync(file, {throwIfNoEntry: false})?.isDirectory())
      remove(file);
  }
}

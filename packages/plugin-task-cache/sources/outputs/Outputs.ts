import {remove, removeIfEmpty} from '@yarn-skein/core/files/remove';
import fs from 'fs';
import {pathToFileURL} from 'url';

import {Globs} from '../files/Globs';
import {areNested, isWithin, listParents, showName} from '../files/names';
import type {Tree} from '../files/Tree';
import type {Declaration} from '../key/Declaration';
import type {Output} from '../store/format';

const BUILD_INFO_GLOBS = [`**/*.tsbuildinfo`, `node_modules/.{cache,tmp}/**/*.tsbuildinfo`];

/** Larger files aren't searched for the project's path. */
const MAX_SEARCHED_SIZE = 256 * 1024 * 1024;

/** A step's outputs on disk. */
export class Outputs {
  constructor(readonly tree: Tree, readonly declaration: Declaration) {}

  list(): Map<string, fs.Stats> {
    return this.tree.list(this.declaration.outputs);
  }

  /** Tells of a link on the way to the outputs that isn't Skein's to remove. Deleting or restoring would go through it. */
  explainLinkInTheWay(): string | undefined {
    const {tree, declaration: {outputs, folder}} = this;

    const isInTheWay = (name: string): boolean => !isWithin(folder, name) && tree.lstat(name)?.isSymbolicLink() === true;
    const isRemovable = (name: string): boolean => outputs.matches(name) && !(tree.mayBeTracked(name) && tree.stat(name)?.isDirectory());

    const link = outputs.bases.flatMap(base => isRemovable(base) ? listParents(base) : [base, ...listParents(base)]).find(isInTheWay);
    return link && `its outputs lie behind the link ${showName(link, folder)}`;
  }

  /** Deletes all but the files that git tracks and those that `isKept`, and the folders that hold them. */
  removeAllBut(present: Map<string, fs.Stats>, isKept: (name: string, stats: fs.Stats) => boolean): boolean {
    const {tree} = this;
    const doomed = [...present].filter(([name, stats]) => !isKept(name, stats) && (stats.isDirectory() || !tree.mayBeTracked(name)));

    for (const [name, stats] of doomed.sort(([a], [b]) => b.length - a.length)) {
      if (stats.isDirectory())
        removeIfEmpty(tree.toPath(name));
      else
        remove(tree.toPath(name));
    }

    return doomed.length > 0;
  }

  /** With its notes of an earlier build at hand, TypeScript would emit nothing, though the files that they tell of are gone. */
  removeUndeclaredBuildInfo(isDeclared: (name: string) => boolean): void {
    const {tree, declaration: {outputs, folder}} = this;

    for (const [name, stats] of outputs.isEmpty ? [] : tree.list(new Globs(folder, BUILD_INFO_GLOBS), {areInputs: true})) {
      const owner = listParents(name).find(parent => tree.workspaceFolders.has(parent)) ?? `.`;
      const isConcerned = outputs.bases.some(base => areNested(base, owner));

      if (stats.isFile() && isConcerned && !outputs.matches(name) && !isDeclared(name) && !tree.mayBeTracked(name))
        remove(tree.toPath(name));
    }
  }

  /** Null for a socket, a pipe or a device. */
  describe(name: string, stats: fs.Stats): Output | null {
    if (stats.isFile())
      return [name, `file`, stats.mode & 0o777, this.tree.digestContent(name, stats)];
    if (stats.isSymbolicLink())
      return [name, `link`, 0, fs.readlinkSync(this.tree.toPath(name))];

    return stats.isDirectory() ? [name, `folder`, stats.mode & 0o777, ``] : null;
  }

  /** Such outputs would be wrong in a checkout at another path. */
  holdProjectPath(outputs: Array<Output>): boolean {
    const {tree, tree: {root}} = this;

    const spellings = [...new Set([root, root.replaceAll(`\\`, `/`), JSON.stringify(root).slice(1, -1), pathToFileURL(root).pathname])];

    return outputs.some(([name, type, , content]) => {
      const isSearched = type === `file` && tree.lstat(name)!.size <= MAX_SEARCHED_SIZE;
      const text = isSearched ? fs.readFileSync(tree.toPath(name)) : content;

      return spellings.some(spelling => text.includes(spelling));
    });
  }
}

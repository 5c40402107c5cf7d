import {Globs} from '@yarn-skein/core/files/Globs';
import {areNested, isWithin, listParents, showName} from '@yarn-skein/core/files/names';
import {remove, removeIfEmpty} from '@yarn-skein/core/files/remove';
import {npath, type Stats, xfs} from '@yarnpkg/fslib';
import {pathToFileURL} from 'url';

import type {SourceReader} from '../files/SourceReader';
import type {WorkTree} from '../files/WorkTree';
import type {Declaration} from '../key/Declaration';
import type {Inputs} from '../key/Inputs';
import type {SavedOutput} from '../store/format';

const BUILD_INFO_GLOBS = [`**/*.tsbuildinfo`, `node_modules/.{cache,tmp}/**/*.tsbuildinfo`];

/** Larger files aren't searched for the project's path. */
const MAX_SEARCHED_SIZE = 256 * 1024 * 1024;

/** A step's outputs on disk. */
export class Outputs {
  readonly tree: WorkTree;
  readonly sources: SourceReader;

  constructor({tree, sources}: Inputs, readonly declaration: Declaration) {
    this.tree = tree;
    this.sources = sources;
  }

  list(): Map<string, Stats> {
    return this.tree.list(this.declaration.outputs);
  }

  /** Tells of a link on the way to the outputs that isn't Skein's to remove. Deleting or restoring would go through it. */
  explainLinkInTheWay(): string | undefined {
    const {tree, declaration: {outputs, folder}} = this;

    const isInTheWay = (name: string): boolean => !isWithin(folder, name) && tree.lstat(name)?.isSymbolicLink() === true;
    const isTrackedLinkToFolder = (name: string): boolean => this.sources.mayBeTracked(name) && tree.stat(name)?.isDirectory() === true;
    const isRemovable = (name: string): boolean => outputs.matches(name) && !isTrackedLinkToFolder(name);

    const parents = outputs.bases.flatMap(listParents);
    const link = outputs.bases.find(base => isInTheWay(base) && !isRemovable(base)) ?? parents.find(isInTheWay);

    return link && `its outputs lie behind the link ${showName(link, folder)}`;
  }

  /** Deletes all but the files that git tracks and those that `isKept`, and the folders that hold them. */
  removeAllBut(present: Map<string, Stats>, isKept: (name: string, stats: Stats) => boolean): boolean {
    const {tree} = this;

    const unwanted = [...present].filter(([name, stats]) => !isKept(name, stats));
    const doomed = unwanted.filter(([name, stats]) => stats.isDirectory() || !this.sources.mayBeTracked(name));

    // A folder's name is shorter than those of its content, so it's empty by its turn.
    doomed.sort(([a], [b]) => b.length - a.length);

    for (const [name, stats] of doomed) {
      if (stats.isDirectory())
        removeIfEmpty(tree.toPath(name));
      else
        remove(tree.toPath(name));
    }

    return doomed.length > 0;
  }

  /** TypeScript trusts its .tsbuildinfo file. If that outlived the outputs, it would take them for up to date and emit nothing. */
  removeUndeclaredBuildInfo(isDeclared: (name: string) => boolean): void {
    const {tree, declaration: {outputs, folder}} = this;

    for (const [name, stats] of outputs.isEmpty ? [] : tree.list(new Globs(folder, BUILD_INFO_GLOBS), {areInputs: true})) {
      const owner = listParents(name).find(parent => tree.workspaceFolders.has(parent)) ?? `.`;
      const isConcerned = outputs.bases.some(base => areNested(base, owner));

      if (stats.isFile() && isConcerned && !outputs.matches(name) && !isDeclared(name) && !this.sources.mayBeTracked(name))
        remove(tree.toPath(name));
    }
  }

  /** Null for a socket, a pipe or a device. */
  describe(name: string, stats: Stats): SavedOutput | null {
    if (stats.isFile())
      return [name, `file`, stats.mode & 0o777, this.tree.digestContent(name, stats)];
    if (stats.isSymbolicLink())
      return [name, `link`, 0, xfs.readlinkSync(this.tree.toPath(name))];

    return stats.isDirectory() ? [name, `folder`, stats.mode & 0o777, ``] : null;
  }

  /** Such outputs would be wrong in a checkout at another path. */
  holdProjectPath(outputs: Array<SavedOutput>): boolean {
    const {tree} = this;

    const root = npath.fromPortablePath(tree.root);
    const inJson = JSON.stringify(root).slice(1, -1);
    const spellings = [...new Set([root, root.replaceAll(`\\`, `/`), inJson, pathToFileURL(root).pathname])];

    return outputs.some(([name, type, , content]) => {
      const isSearched = type === `file` && tree.lstat(name)!.size <= MAX_SEARCHED_SIZE;
      const text = isSearched ? xfs.readFileSync(tree.toPath(name)) : content;

      return spellings.some(spelling => text.includes(spelling));
    });
  }
}

import {getBaseName, getParent, joinName} from '@yarn-skein/core/files/names';
import {readText} from '@yarn-skein/core/files/portable';
import type {DirentNoPath} from '@yarnpkg/fslib';

import {FileSet} from './FileSet';
import {IgnoreRules} from './IgnoreRules';
import {isBuildInfo, type WorkTree} from './WorkTree';

/** Node puts this letter for the bytes of a name that aren't UTF-8, and then can't open the file by that name. */
const REPLACEMENT_CHARACTER = `\uFFFD`;

export interface WorkspaceFiles {
  /** The files that git would see, and every `.env*`. */
  visible: FileSet;
  /** The files and folders that git would pass over. The folders weren't entered. */
  ignored: Array<string>;
  links: Array<string>;
}

/** Reads a project's files as git sees them. */
export class SourceReader {
  constructor(private readonly tree: WorkTree) {}

  /** A workspace's files, with those of the workspaces inside it unless `isShallow`. */
  read(folder: string, {isShallow = false} = {}): WorkspaceFiles {
    return this.tree.memory.remember(`sources ${isShallow} ${folder}`, [folder], () => {
      const files: WorkspaceFiles = {visible: new FileSet(), ignored: [], links: []};
      this.addFolder(files, folder, this.getRulesAround(folder), isShallow);

      return files;
    });
  }

  /** If git can't say which files it tracks, any that it doesn't ignore may be one. */
  mayBeTracked(name: string): boolean {
    const {repository} = this.tree;
    return repository.isUnreadable ? !this.getRulesAround(name).ignores(name) : repository.isTracked(name);
  }

  private addFolder(files: WorkspaceFiles, folder: string, outerRules: IgnoreRules, isShallow: boolean): void {
    const {tree} = this;

    const children = tree.readFolder(folder);
    const rules = this.enter(outerRules, folder, children);

    for (const child of children) {
      const name = joinName(folder, child.name);

      // A .tsbuildinfo file changes at each build, and never changes what TypeScript makes.
      if (tree.isReserved(folder, child.name) || isBuildInfo(child.name) || (isShallow && tree.workspaceFolders.has(name)))
        continue;

      if (!this.isVisible(name, child, rules))
        files.ignored.push(name);
      else if (child.name.includes(REPLACEMENT_CHARACTER) && tree.lstat(name) === null)
        throw new Error(`the name of ${name} isn't UTF-8, so changes to it can't be seen; rename it, or have git ignore it`);
      else if (child.isDirectory())
        this.addFolder(files, name, rules, isShallow);
      else
        this.addFile(files, name, child);
    }
  }

  private addFile({visible, links}: WorkspaceFiles, name: string, entry: DirentNoPath): void {
    const state = this.tree.readState(name);

    if (state !== null)
      visible.files.set(name, state);
    if (entry.isSymbolicLink())
      links.push(name);
  }

  private isVisible(name: string, entry: DirentNoPath, rules: IgnoreRules): boolean {
    const {repository} = this.tree;

    if (entry.isDirectory())
      return repository.holdsTracked(name) || !rules.ignores(`${name}/`);

    return repository.isTracked(name) || getBaseName(name).startsWith(`.env`) || !rules.ignores(name);
  }

  /** The rules of the folder that holds a name. */
  private getRulesAround(name: string): IgnoreRules {
    const {tree} = this;

    if (name === `.`)
      return tree.memory.remember(`outer rules`, [], () => IgnoreRules.above(tree.root, tree.repository));

    const folder = getParent(name);

    return tree.memory.remember(`rules ${folder}`, [joinName(folder, `.gitignore`)], () => {
      return this.enter(this.getRulesAround(folder), folder, tree.readFolder(folder));
    });
  }

  /** A submodule has its own rules. So does a workspace that git ignores whole, which would otherwise have no sources. */
  private enter(outerRules: IgnoreRules, folder: string, children: Array<DirentNoPath>): IgnoreRules {
    const {tree} = this;
    const has = (name: string): boolean => children.some(child => child.name === name);

    const isIgnoredWorkspace = (): boolean => tree.workspaceFolders.has(folder) && outerRules.ignores(`${folder}/`);
    const startsAnew = folder !== `.` && (has(`.git`) || isIgnoredWorkspace());
    const rules = startsAnew ? outerRules.reset() : outerRules;

    if (!has(`.gitignore`))
      return rules;

    return rules.extend(folder, readText(tree.toPath(joinName(folder, `.gitignore`))) ?? ``);
  }
}

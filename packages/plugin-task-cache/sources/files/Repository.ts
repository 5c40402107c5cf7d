import {listAncestors} from '@yarn-skein/install-state/sources/files';
import {execFile, spawnSync} from 'child_process';
import fs from 'fs';
import os from 'os';
import path from 'path';

/** Elsewhere, a file may be listed in another case or another Unicode form than git has for it. */
const fold = process.platform === `linux` ? (name: string): string => name : (name: string): string => name.normalize().toLowerCase();

/** A git hook sets these for one folder and one index, and they are wrong in any other. */
const HOOK_VARIABLES = {GIT_DIR: undefined, GIT_INDEX_FILE: undefined, GIT_WORK_TREE: undefined};

/** Null if git fails, or isn't installed. */
function runGit(cwd: string, args: Array<string>): Promise<string | null> {
  const options = {cwd, env: {...process.env, ...HOOK_VARIABLES}, maxBuffer: Infinity, windowsHide: true};
  return new Promise(resolve => execFile(`git`, args, options, (error, stdout) => resolve(error ? null : stdout)));
}

export interface RepositoryFolders {
  /** The top of the working tree. */
  top: string;
  /** The .git folder that all worktrees share. */
  common: string;
}

/** Reads what `git rev-parse` would tell, since starting git takes longer. Null outside a repository. */
export function findRepositoryFolders(root: string): RepositoryFolders | null {
  const top = listAncestors(root).find(folder => fs.existsSync(path.join(folder, `.git`)));
  if (top === undefined)
    return null;

  const follow = (folder: string, pointer: string): string | null => {
    const file = path.join(folder, pointer);
    const isPointer = fs.statSync(file, {throwIfNoEntry: false})?.isFile();

    return isPointer ? path.resolve(folder, fs.readFileSync(file, `utf8`).replace(/^gitdir: /, ``).trim()) : null;
  };

  const own = follow(top, `.git`) ?? path.join(top, `.git`);
  return {top, common: follow(own, `commondir`) ?? own};
}

/** What git knows about a project. Only its list of files is used: `git status` hides edits to some. */
export class Repository {
  private trackedFolders?: Set<string>;

  private constructor(
    private readonly root: string,
    readonly folders: RepositoryFolders | null,
    /** Null if there is a repository, but git can't read it. */
    private readonly tracked: Set<string> | null,
    /** The files of ignore rules that lie outside the working tree. */
    readonly excludeFiles: Array<string>,
  ) {}

  static async read(root: string): Promise<Repository> {
    const folders = findRepositoryFolders(root);
    if (folders === null)
      return new Repository(root, null, new Set(), []);

    const [listing, setting] = await Promise.all([
      runGit(root, [`ls-files`, `-z`, `--cached`, `--recurse-submodules`]),
      runGit(root, [`config`, `--path`, `core.excludesFile`]),
    ]);

    const usersRules = setting?.trim() ?? path.join(process.env.XDG_CONFIG_HOME || path.join(os.homedir(), `.config`), `git/ignore`);
    const tracked = listing === null ? null : new Set(fold(listing).split(`\0`));

    return new Repository(root, folders, tracked, [path.resolve(folders.top, usersRules), path.join(folders.common, `info/exclude`)]);
  }

  get isUnreadable(): boolean {
    return this.tracked === null;
  }

  isTracked(name: string): boolean {
    return this.tracked?.has(fold(name)) ?? false;
  }

  holdsTracked(folder: string): boolean {
    return (this.trackedFolders ??= this.listTrackedFolders()).has(fold(folder));
  }

  /** What a step that runs git most likely asks for: the commit, its branch and its tags, and whether there are changes. */
  describeHead(): string {
    const ask = (...args: Array<string>): string => {
      return spawnSync(`git`, args, {cwd: this.root, env: {...process.env, ...HOOK_VARIABLES}, encoding: `utf8`}).stdout ?? ``;
    };

    return ask(`describe`, `--always`, `--tags`, `--long`, `--dirty`, `--abbrev=40`) + ask(`branch`, `--show-current`);
  }

  private listTrackedFolders(): Set<string> {
    const folders = new Set<string>();

    for (const name of this.tracked ?? [])
      for (let end = name.lastIndexOf(`/`); end > 0 && !folders.has(name.slice(0, end)); end = name.lastIndexOf(`/`, end - 1))
        folders.add(name.slice(0, end));

    return folders;
  }
}

import {listParents} from '@yarn-skein/core/files/names';
import {listAncestors} from '@yarn-skein/core/files/portable';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {execFile, spawnSync} from 'child_process';
import os from 'os';

const IS_LINUX = process.platform === `linux`;

/** A git hook sets these for one folder and one index, and they are wrong in any other. */
const HOOK_VARIABLES = {GIT_DIR: undefined, GIT_INDEX_FILE: undefined, GIT_WORK_TREE: undefined};

/** On macOS and Windows, a file may be listed in another case or another Unicode form than git has for it. */
function fold(name: string): string {
  return IS_LINUX ? name : name.normalize().toLowerCase();
}

function getGitOptions(cwd: PortablePath): {cwd: string, env: NodeJS.ProcessEnv, windowsHide: boolean} {
  return {cwd: npath.fromPortablePath(cwd), env: {...process.env, ...HOOK_VARIABLES}, windowsHide: true};
}

function getDefaultExcludeFile(): string {
  return npath.join(process.env.XDG_CONFIG_HOME || npath.join(os.homedir(), `.config`), `git/ignore`);
}

/** Null if git fails, or isn't installed. */
function runGit(cwd: PortablePath, args: Array<string>): Promise<string | null> {
  const options = {...getGitOptions(cwd), maxBuffer: Infinity};
  return new Promise(resolve => execFile(`git`, args, options, (error, stdout) => resolve(error ? null : stdout)));
}

export interface RepositoryFolders {
  /** The top of the working tree. */
  top: PortablePath;
  /** The .git folder that all worktrees share. */
  common: PortablePath;
}

/** Reads what `git rev-parse` would tell, since starting git takes longer. Null outside a repository. */
export function findRepositoryFolders(root: PortablePath): RepositoryFolders | null {
  const top = listAncestors(root).find(folder => xfs.existsSync(ppath.join(folder, `.git`)));
  if (top === undefined)
    return null;

  // In a linked worktree or a submodule, these are files that hold the path of a folder.
  const follow = (folder: PortablePath, pointer: `.git` | `commondir`): PortablePath | null => {
    const file = ppath.join(folder, pointer);
    if (!xfs.statSync(file, {throwIfNoEntry: false})?.isFile())
      return null;

    const target = xfs.readFileSync(file, `utf8`).replace(/^gitdir: /, ``).trim();
    return ppath.resolve(folder, npath.toPortablePath(target));
  };

  const own = follow(top, `.git`) ?? ppath.join(top, `.git`);
  return {top, common: follow(own, `commondir`) ?? own};
}

/** What git knows about a project. Only its list of files is used: `git status` hides edits to some. */
export class Repository {
  private trackedFiles?: Set<string>;
  private trackedFolders?: Set<string>;

  private constructor(
    private readonly root: PortablePath,
    readonly folders: RepositoryFolders | null,
    /** The tracked files, each followed by a null byte. Null if there is a repository, but git can't read it. */
    readonly listing: string | null,
    /** The files of ignore rules that lie outside the working tree. */
    readonly excludeFiles: Array<PortablePath>,
  ) {}

  static async read(root: PortablePath): Promise<Repository> {
    const folders = findRepositoryFolders(root);
    if (folders === null)
      return new Repository(root, null, ``, []);

    const [listing, setting] = await Promise.all([
      runGit(root, [`ls-files`, `-z`, `--cached`, `--recurse-submodules`]),
      runGit(root, [`config`, `--path`, `core.excludesFile`]),
    ]);

    const usersRules = npath.toPortablePath(setting?.trim() ?? getDefaultExcludeFile());
    const excludeFiles = [ppath.resolve(folders.top, usersRules), ppath.join(folders.common, `info/exclude`)];

    return new Repository(root, folders, listing, excludeFiles);
  }

  get isUnreadable(): boolean {
    return this.listing === null;
  }

  isTracked(name: string): boolean {
    return this.getTrackedFiles().has(fold(name));
  }

  holdsTracked(folder: string): boolean {
    this.trackedFolders ??= this.listTrackedFolders();
    return this.trackedFolders.has(fold(folder));
  }

  /** What a step that runs git most likely asks for: the commit, its branch and its tags, and whether there are changes. */
  describeHead(): string {
    const ask = (...args: Array<string>): string => {
      return spawnSync(`git`, args, {...getGitOptions(this.root), encoding: `utf8`}).stdout ?? ``;
    };

    return ask(`describe`, `--always`, `--tags`, `--long`, `--dirty`, `--abbrev=40`) + ask(`branch`, `--show-current`);
  }

  private getTrackedFiles(): Set<string> {
    this.trackedFiles ??= new Set(fold(this.listing ?? ``).split(`\0`));
    return this.trackedFiles;
  }

  private listTrackedFolders(): Set<string> {
    const folders = new Set<string>();

    for (const name of this.getTrackedFiles())
      folders.add(name.slice(0, Math.max(0, name.lastIndexOf(`/`))));

    for (const folder of [...folders])
      listParents(folder).forEach(parent => folders.add(parent));

    return folders;
  }
}

import {execUtils, type Hooks, miscUtils, type Project, type Workspace} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath} from '@yarnpkg/fslib';
import type {Writable} from 'stream';

import {SkeinError} from '../errors';
import type {} from '../run/plannedSteps';

import {findRelockedWorkspaces} from './lockfileChanges';

/** Each costs a look at every workspace's `inputs`, and one is enough for the warning. */
const MAX_CHECKED_ROOT_FILES = 20;

/** Null if git has failed. */
async function tryGit({cwd}: Project, args: Array<string>): Promise<string | null> {
  const result = await execUtils.execvp(`git`, args, {cwd}).catch(() => null);
  return result?.code === 0 ? result.stdout.replace(/\n$/, ``) : null;
}

async function listPaths(project: Project, args: Array<string>): Promise<Array<PortablePath>> {
  const output = await tryGit(project, args);
  if (output === null)
    throw new SkeinError(`--affected: "git ${args.join(` `)}" has failed. Run it to see why.`);

  return output.split(`\0`).filter(Boolean).map(path => ppath.resolve(project.cwd, path as PortablePath));
}

function listBaseRefs({configuration}: Project, ref: string | true): Array<string> {
  if (ref !== true)
    return [ref];

  // A pull request may be against any branch, and GitHub Actions says which.
  const target = configuration.sources.has(`changesetBaseRefs`) ? undefined : configuration.env.GITHUB_BASE_REF;
  return target ? [`origin/${target}`, target] : configuration.get(`changesetBaseRefs`);
}

/** Null if git doesn't know the ref. */
function resolveCommit(project: Project, ref: string): Promise<string | null> {
  return tryGit(project, [`rev-parse`, `--verify`, `--quiet`, `--end-of-options`, `${ref}^{commit}`]);
}

/** The latest commit that HEAD shares with any of the refs. */
async function findMergeBase(project: Project, refs: Array<string>): Promise<string | null> {
  const commits = await Promise.all(refs.map(ref => resolveCommit(project, ref)));
  const known = commits.filter(commit => commit !== null);

  return known.length > 0 ? await tryGit(project, [`merge-base`, `HEAD`, ...known]) : null;
}

/** Null if the clone is too shallow to tell. */
async function findBase(project: Project, ref: string | true): Promise<string | null> {
  const refs = listBaseRefs(project, ref);
  const [shallowness, base] = await Promise.all([tryGit(project, [`rev-parse`, `--is-shallow-repository`]), findMergeBase(project, refs)]);

  if (shallowness === null)
    throw new SkeinError(`--affected compares with a git commit, but this isn't a git repository, or git can't be run. Use -A instead.`);

  if (shallowness === `true`) {
    if (base === null || ref !== true)
      return base;

    // In a clone of one commit, that commit is its own merge base, and nothing would seem to have changed.
    const hasParent = await resolveCommit(project, `${base}^`) !== null;
    return hasParent ? base : null;
  }

  if (base === null) {
    const fix = `Fetch the main branch, or name it with --affected=<ref> or the changesetBaseRefs setting.`;
    throw new SkeinError(`--affected: HEAD has no commit in common with ${refs.join(`, `) || `any base`}. ${fix}`);
  }

  return base;
}

/** It asks git itself, since Yarn's list lacks the old name of a file that has moved, and garbles names that aren't ASCII. */
async function listChangedFiles(project: Project, base: string): Promise<Array<PortablePath>> {
  const {configuration} = project;

  const lists = await Promise.all([
    listPaths(project, [`diff`, `--name-only`, `--no-renames`, `--relative`, `-z`, base, `--`]),
    listPaths(project, [`ls-files`, `--others`, `--exclude-standard`, `-z`]),
  ]);

  // Yarn's own files change whenever any workspace's dependencies do, so they don't count as edits of the root workspace.
  const settings = [`cacheFolder`, `installStatePath`, `virtualFolder`] as const;
  const yarnPaths = [ppath.join(project.cwd, Filename.lockfile), ...settings.map(name => configuration.get(name))];

  await configuration.triggerHook((hooks: Hooks) => hooks.populateYarnPaths, project, path => {
    if (path)
      yarnPaths.push(path);
  });

  const ignorePattern = miscUtils.buildIgnorePattern(configuration.get(`changesetIgnorePatterns`));

  return lists.flat().filter(file => {
    const isIgnored = ignorePattern !== null && ppath.relative(project.cwd, file).match(ignorePattern) !== null;
    return !isIgnored && !yarnPaths.some(path => ppath.contains(path, file) !== null);
  });
}

function findOwner(project: Project, file: PortablePath): Workspace {
  let folder = file;
  while (!project.workspacesByCwd.has(folder) && folder !== ppath.dirname(folder))
    folder = ppath.dirname(folder);

  return project.workspacesByCwd.get(folder) ?? project.topLevelWorkspace;
}

/** The workspaces that other plugins know to read some of these files, as from a script's `inputs`. */
async function findReaders(project: Project, files: Array<PortablePath>): Promise<Set<Workspace>> {
  const readers = new Set<Workspace>();
  await project.configuration.triggerHook((hooks: Hooks) => hooks.addAffectedWorkspaces, project, files, readers);

  return readers;
}

/** A shared file such as tsconfig.base.json belongs to the root, so a change to it could pass without a test being run. */
async function warnOfSharedFiles(project: Project, files: Array<PortablePath>, stderr: Writable): Promise<void> {
  const candidates = files.filter(file => {
    return findOwner(project, file) === project.topLevelWorkspace && !/\.md$|^\.github\//i.test(ppath.relative(project.cwd, file));
  });

  for (const file of candidates.slice(0, MAX_CHECKED_ROOT_FILES)) {
    if ((await findReaders(project, [file])).size === 0) {
      stderr.write(`Warning: ${ppath.relative(project.cwd, file)} has changed, for which --affected only selects the root. `
        + `List it in the "inputs" of the scripts that read it, or in changesetIgnorePatterns if none does.\n`);

      return;
    }
  }
}

/** The workspaces that have changed since the merge base, in commits, in uncommitted work or in the lockfile. */
export async function findEditedWorkspaces(project: Project, ref: string | true, stderr: Writable): Promise<Array<Workspace>> {
  const base = await findBase(project, ref);

  if (base === null) {
    stderr.write(`Warning: --affected can't find the merge base in this shallow clone, so every workspace is selected. `
      + `Fetch the history with: git fetch --unshallow --filter=blob:none origin "+refs/heads/*:refs/remotes/origin/*" `
      + `(on GitHub Actions, check out with "fetch-depth: 0").\n`);

    return project.workspaces;
  }

  const files = await listChangedFiles(project, base);
  const relocked = await findRelockedWorkspaces(project, base);
  const readers = await findReaders(project, files);

  const edited = new Set([...files.map(file => findOwner(project, file)), ...relocked, ...readers]);
  if (edited.size < project.workspaces.length)
    await warnOfSharedFiles(project, files, stderr);

  return project.workspaces.filter(workspace => edited.has(workspace));
}

import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {isWorkspaceGlob, splitReference} from '@yarn-skein/core/config/workspaceGlob';
import {findGlobalScriptOwner, getWorkspaceName, resolveReference} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import type {Workspace} from '@yarnpkg/core';

import {isExecutable, listBinaries} from './executables';
import {filterNames, listNames, matchNames} from './names';
import {splitStep} from './stepText';
import {checkKnown, findTargets, spreadsOverWorkspaces, type WorkspaceScript, type TargetOptions} from './targets';

export interface UpstreamStep {
  kind: `upstream`;
  workspaces: Array<Workspace>;
  name: string;
  /** It's written `^#name`, and only reaches direct dependencies. */
  isDirect: boolean;
}

type Named =
  /** In one workspace. Each name is an item of the list that the step is in. */
  | {kind: `names`, workspace: Workspace, names: Array<string>}
  /** In many workspaces, which together are one item. */
  | {kind: `targets`, targets: Array<WorkspaceScript>}
  | UpstreamStep;

export type ResolvedStep = (Named & {assignmentText: string, argumentText: string}) | {kind: `shell`};

export interface StepOptions extends TargetOptions {
  /** `dependsOn` and the command line only take names. */
  allowShell: boolean;
  /** The step is written once for many workspaces, so this one may lack it. */
  isLenient: boolean;
  isCommandLine: boolean;
  env: Record<string, string>;
  warn(message: string): void;
}

function unknownName(workspace: Workspace, word: string, origin: string, what = `script or task`): SkeinError {
  const fix = didYouMean(word, listNames(workspace)) || ` "yarn run" lists the scripts and tasks.`;
  return new SkeinError(`${origin}: ${getWorkspaceName(workspace)} has no ${what} "${word}".${fix}`);
}

/** A name that one workspace lacks is skipped, but one that all of them lack is most likely misspelt. */
function warnIfUnknown(name: string, {catalog, origin, warn}: StepOptions): void {
  if (!catalog.isKnown(name))
    warn(`${origin}: no workspace has a script or task "${name}".${didYouMean(name, catalog.listAllNames())}`);
}

function resolveUpstream(workspace: Workspace, word: string, options: StepOptions): Named {
  const {isLenient, isCommandLine, selection} = options;

  const isDirect = word.startsWith(`^#`);
  const name = word.slice(isDirect ? 2 : 1);

  if (isLenient)
    warnIfUnknown(name, options);
  else
    checkKnown(name, options);

  const workspaces = isCommandLine && selection !== null ? selection.pick(workspace.project.workspaces) : [workspace];
  return {kind: `upstream`, workspaces, name, isDirect};
}

function resolveLeniently(workspace: Workspace, word: string, options: StepOptions): Named {
  if (word.includes(`*`))
    return {kind: `names`, workspace, names: filterNames(workspace, word, options)};

  warnIfUnknown(word, options);
  return {kind: `names`, workspace, names: options.catalog.takesPart(workspace, word) ? [word] : []};
}

/** Null if the word names nothing, and may be a program. */
function resolveWord(workspace: Workspace, word: string, options: StepOptions): Named | null {
  const {origin, catalog, ownTask, allowShell, isLenient, isCommandLine, selection} = options;

  const isOwn = workspace.manifest.scripts.has(word);
  const {workspacePart, name} = isOwn ? {workspacePart: null, name: word} : splitReference(word);
  const isSelecting = isCommandLine && selection !== null;

  if (!isOwn && word.startsWith(`^`))
    return resolveUpstream(workspace, word, options);
  if (isWorkspaceGlob(workspacePart ?? ``) || (isSelecting && !spreadsOverWorkspaces(workspace, word)))
    return {kind: `targets`, targets: findTargets(workspace, workspacePart, name, options)};
  if (isLenient && workspacePart === null)
    return resolveLeniently(workspace, word, options);

  const owner = catalog.has(workspace, word) ? workspace : findGlobalScriptOwner(workspace.project, word);
  if (owner !== null)
    return {kind: `names`, workspace: owner, names: [word]};

  const target = resolveReference(workspace, word, origin);

  if (target.name.includes(`*`) && !(allowShell && target.name.includes(`/`))) {
    const names = matchNames(target.workspace, target.name, {...options, ownTask: target.workspace === workspace ? ownTask : null});
    return {kind: `names`, workspace: target.workspace, names};
  }

  if (catalog.has(target.workspace, target.name))
    return {kind: `names`, workspace: target.workspace, names: [target.name]};

  if (workspacePart !== null || !allowShell)
    throw unknownName(target.workspace, target.name, origin);

  return null;
}

/** Decides what the text of a step stands for. */
export async function resolveStep(workspace: Workspace, text: string, options: StepOptions): Promise<ResolvedStep> {
  const {origin, ownTask, allowShell, isLenient} = options;

  // A name may hold spaces or quotes, so the whole text gets the first try.
  const parts = workspace.manifest.scripts.has(text) ? {assignmentText: ``, word: text, argumentText: ``} : splitStep(text, origin);

  if (parts === null && !allowShell)
    throw unknownName(workspace, text, origin);
  if (parts === null)
    return {kind: `shell`};

  const {assignmentText, word, argumentText} = parts;

  // In `"jest": "jest --ci"`, the task means the binary, and in `"make": "CC=clang make"` the program.
  if (word === ownTask && allowShell && (assignmentText !== `` || (await listBinaries(workspace)).includes(word)))
    return {kind: `shell`};

  const named = resolveWord(workspace, word, options);

  // `"*#build": {"dependsOn": ["core#build"]}` also describes `core#build`, which needn't wait for itself.
  if (named?.kind === `names` && isLenient && named.workspace === workspace)
    named.names = named.names.filter(name => name !== ownTask);

  if (named !== null)
    return {...named, assignmentText, argumentText};

  if (text.trim() === word && !await isExecutable(workspace, word, options.env))
    throw unknownName(workspace, word, origin, `script, task or command`);

  return {kind: `shell`};
}

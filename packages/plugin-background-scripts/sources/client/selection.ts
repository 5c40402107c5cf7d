import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {matchesNameGlob} from '@yarn-skein/core/config/nameGlob';
import {formatReference, getWorkspaceName, resolveReference} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import type {Project, Workspace} from '@yarnpkg/core';

import {peekScripts} from '../definition';
import {makeScriptId, parseScriptId, type ScriptRecord} from '../shared/state/records';

/** A background script as users name it. */
export interface Target {
  id: string;
  name: string;
  /** The bare name in the current workspace, and `pkg#name` in another. */
  label: string;
  workspaceName: string;
  /** Null if the workspace has been removed since the script was started, or if the project can't be loaded. */
  workspace: Workspace | null;
}

export interface DefinedTarget extends Target {
  workspace: Workspace;
}

export function makeTarget(from: Workspace | null, workspace: Workspace, name: string): DefinedTarget {
  const id = makeScriptId(workspace.relativeCwd, name);
  return {id, name, label: formatReference(from, workspace, name), workspaceName: getWorkspaceName(workspace), workspace};
}

export function listDefined(project: Project, from: Workspace | null): Array<DefinedTarget> {
  return project.workspaces.flatMap(workspace => [...peekScripts(workspace).keys()].map(name => makeTarget(from, workspace, name)));
}

/** The defined scripts, and those whose definition is gone but that haven't been stopped. */
export function listKnown(project: Project, from: Workspace | null, records: Array<ScriptRecord>): Array<Target> {
  const targets = new Map<string, Target>(listDefined(project, from).map(target => [target.id, target]));

  for (const record of records.filter(({id, state, supervised}) => !targets.has(id) && (state !== `stopped` || supervised))) {
    const {workspacePath, name} = parseScriptId(record.id);
    const workspace = project.workspaces.find(({relativeCwd}) => relativeCwd === workspacePath);

    targets.set(record.id, workspace
      ? makeTarget(from, workspace, name)
      : {id: record.id, name, label: `${record.workspace}#${name}`, workspaceName: record.workspace, workspace: null});
  }

  return [...targets.values()];
}

export interface SelectOptions {
  workspace: Workspace;
  /** Bare names and globs apply to every workspace. */
  all: boolean;
  /** Leads error messages. */
  origin: string;
}

function match<T extends Target>(
  candidates: Array<T>,
  inScope: Array<T>,
  pattern: string,
  {workspace, all, origin}: SelectOptions,
): Array<T> {
  const exact = [...inScope.filter(({name}) => name === pattern), ...candidates.filter(({label}) => label === pattern)];
  if (exact.length > 0)
    return exact;

  const target = resolveReference(workspace, pattern, origin);
  const pool = target.name === pattern ? inScope : candidates.filter(candidate => candidate.workspace === target.workspace);

  const matches = pool.filter(({name}) => matchesNameGlob(name, target.name));
  if (matches.length > 0)
    return matches;

  const elsewhere = candidates.find(({name}) => name === target.name);
  const hint = elsewhere ? ` Did you mean "${elsewhere.label}"?` : didYouMean(target.name, pool.map(({name}) => name));

  const subject = all && pool === inScope ? `the project` : getWorkspaceName(target.workspace);
  throw new SkeinError(`${origin}: ${subject} has no background script "${target.name}".${hint}`);
}

/** Applies names, globs and `!` exclusions. With none, it selects everything in scope. */
export function applyPatterns<T>(inScope: Array<T>, patterns: Array<string>, matchOne: (pattern: string) => Array<T>): Array<T> {
  const included = patterns.filter(pattern => !pattern.startsWith(`!`));
  const excluded = new Set(patterns.filter(pattern => pattern.startsWith(`!`)).flatMap(pattern => matchOne(pattern.slice(1))));

  const selected = included.length === 0 ? inScope : included.flatMap(matchOne);
  return [...new Set(selected)].filter(target => !excluded.has(target));
}

export function select<T extends Target>(candidates: Array<T>, patterns: Array<string>, options: SelectOptions): Array<T> {
  // A script whose workspace has been removed counts as the root's, so that it can still be stopped from somewhere.
  const {topLevelWorkspace} = options.workspace.project;
  const inScope = candidates.filter(({workspace}) => options.all || (workspace ?? topLevelWorkspace) === options.workspace);

  return applyPatterns(inScope, patterns, pattern => match(candidates, inScope, pattern, options));
}

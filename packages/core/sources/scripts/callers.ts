/** Keeps track of the scripts and tasks that are running above this point, in this Yarn and in those that started it. */
import type {Workspace} from '@yarnpkg/core';
import {npath, ppath} from '@yarnpkg/fslib';
import {AsyncLocalStorage} from 'async_hooks';

import {processWide} from '../processWide';
import {readNotes} from '../system/scriptNotes';

export interface Caller {
  /** The workspace's folder. */
  cwd: string;
  name: string;
  /** How a message names it. */
  label: string;
  args: Array<string>;
  /** A `command` is one that is written inside the task of that name. */
  kind: `script` | `task` | `command`;
  /** Empty for a task. */
  text: string;
}

function getStore(): AsyncLocalStorage<Array<Caller>> {
  return processWide(`callers`, () => new AsyncLocalStorage());
}

function readOuterCallers(): Array<Caller> {
  const [callers = []] = readNotes<Array<Caller>>(`callers`);
  const {npm_lifecycle_event: name, npm_package_json: manifestPath, npm_lifecycle_script: text} = process.env;

  // A script that npm or pnpm has started leaves no note. Only they set the last of these variables.
  if (name === undefined || manifestPath === undefined || text === undefined || callers.some(caller => caller.name === name))
    return callers;

  return [...callers, {cwd: ppath.dirname(npath.toPortablePath(manifestPath)), name, label: name, args: [], kind: `script`, text}];
}

/** Outermost first. */
export function getCallers(): Array<Caller> {
  return getStore().getStore() ?? processWide(`outerCallers`, readOuterCallers);
}

export function withCallers<T>(callers: Array<Caller>, body: () => T): T {
  return getStore().run(callers, body);
}

export function isRunningAbove(workspace: Workspace, name: string): boolean {
  return getCallers().some(caller => caller.cwd === workspace.cwd && caller.name === name);
}

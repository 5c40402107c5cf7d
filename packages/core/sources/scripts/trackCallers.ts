import {type Hooks, structUtils, type Workspace} from '@yarnpkg/core';

import {leaveNote} from '../system/scriptNotes';

import {type Caller, getCallers, withCallers} from './callers';
import {isTaskCommand} from './taskCommand';

/** Marks the details of a script that is being tracked, since more than one plugin may ask for that. */
const TRACKED = Symbol.for(`skein.tracked`);

export function makeCaller(workspace: Workspace, name: string, details: Pick<Caller, `kind` | `text` | `args`>): Caller {
  const isRoot = workspace === workspace.project.topLevelWorkspace;
  return {cwd: workspace.cwd, name, label: isRoot ? name : `${structUtils.stringifyIdent(workspace.anchoredLocator)}#${name}`, ...details};
}

/** A `wrapScriptExecution` hook. It lets whatever a script starts know that the script is running, and ends endless loops. */
export const trackCallers: NonNullable<Hooks[`wrapScriptExecution`]> = async (executor, project, locator, name, details) => {
  const workspace = project.tryWorkspaceByLocator(locator);
  if (workspace === null || TRACKED in details)
    return executor;

  Object.assign(details, {[TRACKED]: true});

  const {script, args, env, stderr} = details;
  const kind = isTaskCommand(script, name) ? `task` : workspace.manifest.scripts.get(name) === script ? `script` : `command`;
  const caller = makeCaller(workspace, name, {kind, args, text: kind === `task` ? `` : script});

  return async () => {
    const above = getCallers();

    if (above.some(other => other.name === name)) {
      const {describeLoop, findEndlessLoop} = await import(`./findEndlessLoop`);
      const loop = findEndlessLoop(above, caller);

      if (loop !== null) {
        stderr.write(`Error: ${describeLoop(loop)}\n`);
        return 1;
      }
    }

    const callers = [...above, caller];
    const removeNote = env.BERRY_BIN_FOLDER ? leaveNote(env.BERRY_BIN_FOLDER, `callers`, callers) : null;

    try {
      return await withCallers(callers, executor);
    } finally {
      removeNote?.();
    }
  };
};

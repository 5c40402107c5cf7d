/** Tasks, and scripts that an entry of `scriptsMeta` gives, look like any other in `manifest.scripts`. These tell them apart. */
import {getTaskCommand} from '@yarn-skein/core/scripts/taskCommand';
import {getScriptLayers} from '@yarn-skein/core/seams/addedScripts';
import type {Workspace} from '@yarnpkg/core';

/** Whether a name is a task's, and no script shadows it. */
export function isTask(workspace: Workspace, name: string): boolean {
  const layers = getScriptLayers(workspace);
  return layers?.added.get(name) === getTaskCommand(name) && layers.getLayer(name) === layers.added;
}

/** Whether a workspace only has a script because an entry of `scriptsMeta` has `run`. */
export function isGivenScript(workspace: Workspace, name: string): boolean {
  const layers = getScriptLayers(workspace);
  return layers?.added.has(name) === true && layers.getLayer(name) === layers.added && !isTask(workspace, name);
}

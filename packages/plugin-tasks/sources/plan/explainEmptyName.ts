import {formatReference} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import type {Workspace} from '@yarnpkg/core';

import {listStepTexts, readTask} from '../definition';
import {isTask} from '../scriptKinds';

function suggestForUpstream(workspace: Workspace, name: string): string {
  const owner = workspace.project.workspaces.find(({manifest}) => manifest.scripts.has(name));
  const one = owner ? `, or "yarn tasks run ${quoteArgument(formatReference(workspace, owner, name))}" for one` : ``;

  return `"^${name}" means "${name}" in the workspaces that this one depends on, and none of them has it. `
    + `Use "yarn workspaces foreach -At run ${quoteArgument(name)}" for every workspace${one}.`;
}

/** For a name that was asked for and has no step, which would otherwise pass without a word. */
export function explainEmptyName(workspace: Workspace, text: string): SkeinError {
  const task = isTask(workspace, text) ? readTask(workspace, text) : text;
  const dependsOn = typeof task === `object` && `dependsOn` in task ? task.dependsOn! : [];

  const upstream = [...dependsOn, ...listStepTexts(task)].map(step => /^\^(\S+)/.exec(step)?.[1]).find(Boolean);
  const advice = upstream === undefined ? `Give it a step in package.json.` : suggestForUpstream(workspace, upstream);

  return new SkeinError(`"${text}" comes to no step, so nothing would run. ${advice}`);
}

/** Makes the leaves of a plan. */
import {fieldPath, locateField} from '@yarn-skein/core/config/fields';
import {formatReference} from '@yarn-skein/core/config/workspaces';
import {truncate} from '@yarn-skein/core/output/table';
import {checkSyntax} from '@yarn-skein/core/process/runShell';

import {getTaskPath} from '../definition';
import {locateSource} from '../meta/entry';
import {isGivenScript} from '../scriptKinds';

import {type PlanContext, locate} from './PlanContext';
import type {PlanDraft} from './PlanDraft';
import type {PlanCommand} from './types';

const MAX_LABEL_LENGTH = 32;

type OwnFields = Pick<PlanCommand, `name` | `command` | `label` | `shellOrigin`>;

function makeCommand(draft: PlanDraft, fields: OwnFields, {workspace, inputs, task, history}: PlanContext): PlanCommand {
  draft.countNode();

  const label = formatReference(draft.root, workspace, fields.label);
  const surroundings = {enclosingTask: task, description: null, prerequisites: [], history: history.withoutHarmlessEnd()};

  return {kind: `command`, workspace, ...inputs, ...fields, label, ...surroundings};
}

export function makeScriptCommand(draft: PlanDraft, name: string, context: PlanContext): PlanCommand {
  const {workspace} = context;

  const command = workspace.manifest.scripts.get(name)!;
  const givenBy = isGivenScript(workspace, name) ? draft.catalog.describe(workspace, name)?.sources.run : undefined;
  checkSyntax(command, givenBy ? locateSource(givenBy) : locateField(workspace, fieldPath(`scripts`, name)));

  return makeCommand(draft, {name, command, label: name, shellOrigin: null}, context);
}

/** For a step of a task that names no script. `path` is where it's written in package.json. */
export function makeShellCommand(draft: PlanDraft, command: string, path: string, context: PlanContext): PlanCommand {
  const {name} = context.task!;

  const isWholeTask = path === getTaskPath(name) || path === `${getTaskPath(name)}.run`;
  const label = isWholeTask ? name : truncate(command.trim().replace(/\s+/g, ` `), MAX_LABEL_LENGTH);

  return makeCommand(draft, {name, command, label, shellOrigin: locate(context, path)}, context);
}

import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {formatReference, getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {makePaint, type Paint} from '@yarn-skein/core/output/colors';
import {formatTable} from '@yarn-skein/core/output/table';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import type {ScriptMeta} from '@yarn-skein/core/run/plannedSteps';
import type {Workspace} from '@yarnpkg/core';
import {Command, Option} from 'clipanion';

import {getDescription, listStepTexts, readTask, readTaskEntries, type TaskItem} from '../definition';
import {checkFieldType, warnOfMistakes} from '../meta/check';
import {describe, readEntry} from '../meta/entry';
import {listWrittenEntries, mayBeDescribed} from '../meta/keys';
import {isTask} from '../scriptKinds';

interface Listing {
  workspace: Workspace;
  name: string;
  description: string | null;
  shadowed: boolean;
  /** For a script, its command. */
  definition: TaskItem;
  meta: ScriptMeta | undefined;
}

/** A workspace's tasks, then its described scripts. */
function listWorkspace(workspace: Workspace): Array<Listing> {
  const {scripts} = workspace.manifest;

  const tasks = [...readTaskEntries(workspace).keys()].map(name => {
    const definition = readTask(workspace, name);
    const shadowed = !isTask(workspace, name);
    const meta = shadowed ? undefined : describe(workspace, name)?.meta;

    return {workspace, name, description: getDescription(definition) ?? (meta?.description || null), shadowed, definition, meta};
  });

  const described = (mayBeDescribed(workspace) ? [...scripts] : []).flatMap(([name, definition]) => {
    const meta = isTask(workspace, name) ? undefined : describe(workspace, name)?.meta;
    return meta ? [{workspace, name, description: meta.description || null, shadowed: false, definition, meta}] : [];
  });

  return [...tasks, ...described];
}

function summarize({description, shadowed, definition, meta}: Listing, paint: Paint): string {
  const after = meta?.dependsOn?.length ? ` (after ${meta.dependsOn.join(`, `)})` : ``;
  const text = description ?? paint.gray(listStepTexts(definition).join(`, `) + after);

  return shadowed ? text + paint.yellow(` (shadowed: the script of this name wins)`) : text;
}

export class TasksListCommand extends Subcommand {
  static paths = [[`tasks`, `list`]];

  static usage = Command.Usage({
    description: `list tasks and described scripts`,
    details: `
      Shows each with its description, or with its steps if it has none, and tells when a script runs instead of the task of its name.
    `,
    examples: [
      [`List those of the current workspace`, `$0 tasks list`],
      [`List those of every workspace`, `$0 tasks list -A`],
    ],
  });

  all = Option.Boolean(`-A,--all`, false, {description: `List those of every workspace`});
  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each`});

  async execute(): Promise<number> {
    const {project, workspace: current, context: {stdout, stderr}} = this;
    const paint = makePaint(project.configuration, stdout);

    const workspaces = this.all ? project.workspaces : [current];

    for (const workspace of new Set([project.topLevelWorkspace, ...workspaces])) {
      checkFieldType(workspace);
      listWrittenEntries(workspace).forEach(readEntry);
    }

    warnOfMistakes(project.workspaces, stderr);

    const listings = workspaces.flatMap(listWorkspace);

    if (this.json) {
      const objects = listings.map(({workspace, name, ...rest}) => ({name, workspace: getWorkspaceName(workspace), ...rest}));
      stdout.write(formatJsonLines(objects));
    } else if (listings.length === 0) {
      const subject = this.all ? `The project` : getWorkspaceName(current);
      const others = !this.all && project.workspaces.length > 1 ? ` "yarn tasks list -A" covers all workspaces.` : ``;

      stderr.write(`${subject} has no tasks. Add them to the "tasks" field of its package.json.${others}\n`);
    } else {
      stdout.write(formatTable(listings.map(listing => {
        return [paint.cyan(formatReference(current, listing.workspace, listing.name)), summarize(listing, paint)];
      })));
    }

    return 0;
  }
}

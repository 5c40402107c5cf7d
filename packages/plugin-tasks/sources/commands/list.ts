import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {makePaint} from '@yarn-skein/core/output/colors';
import {formatTable} from '@yarn-skein/core/output/table';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import {Command, Option} from 'clipanion';

import {getDescription, listStepTexts, readTask, readTaskEntries} from '../definition';
import {isTask} from '../scriptHooks';

export class ListCommand extends Subcommand {
  static paths = [[`tasks`, `list`]];

  static usage = Command.Usage({
    description: `list the tasks of the current workspace`,
    details: `Shows each task with its description, or with its steps if it has none, and tells when a script of the same name runs instead.`,
    examples: [[`List the tasks`, `$0 tasks list`]],
  });

  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each task`});

  async execute(): Promise<number> {
    const {workspace, context: {stdout, stderr}} = this;
    const paint = makePaint(this.project.configuration, stdout);

    const tasks = [...readTaskEntries(workspace).keys()].map(name => {
      const definition = readTask(workspace, name);
      return {name, workspace: getWorkspaceName(workspace), description: getDescription(definition), shadowed: !isTask(workspace, name), definition};
    });

    if (this.json) {
      stdout.write(formatJsonLines(tasks));
    } else if (tasks.length === 0) {
      stderr.write(`${getWorkspaceName(workspace)} has no tasks. Add them to the "tasks" field of its package.json.\n`);
    } else {
      stdout.write(formatTable(tasks.map(({name, description, shadowed, definition}) => [
        paint.cyan(name),
        `${description ?? paint.gray(listStepTexts(definition).join(`, `))}${shadowed ? paint.yellow(` (shadowed: the script of this name wins)`) : ``}`,
      ])));
    }

    return 0;
  }
}

import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {SkeinError} from '@yarn-skein/core/errors';
import type {Workspace} from '@yarnpkg/core';
import {Command, Option} from 'clipanion';

import {findEntries} from '../meta/keys';
import {select} from '../plan/select';
import {planTasks} from '../planTasks';
import {formatGraph, GRAPH_FORMATS} from '../render/formatGraph';
import {PlanExecution} from '../run/PlanExecution';
import {isTask} from '../scriptKinds';

import {PlanningCommand} from './PlanningCommand';

/** A workspace's tasks and described scripts. For the root, those of all the workspaces. */
function listDefaultNames(workspace: Workspace, hasSelection: boolean): Array<string> {
  const {topLevelWorkspace, workspaces} = workspace.project;

  const listNames = (owner: Workspace): Array<string> => {
    return [...owner.manifest.scripts.keys()].filter(name => isTask(owner, name) || findEntries(owner, name).length > 0);
  };

  if (hasSelection)
    return [...new Set(workspaces.flatMap(listNames))];

  const others = workspace === topLevelWorkspace ? workspaces.filter(other => other !== workspace) : [];
  return [...listNames(workspace), ...new Set(others.flatMap(listNames).map(name => `*#${name}`))];
}

export class TasksGraphCommand extends PlanningCommand {
  static paths = [[`tasks`, `graph`]];

  static usage = Command.Usage({
    description: `print a plan as a graph`,
    details: `
      Prints the steps that \`yarn tasks run\` would run, with an arrow from each to those that wait for it. With no names, it shows
      every task and described script.
    `,
    examples: [
      [`Draw the tests of every workspace, for a Markdown page`, `$0 tasks graph -A test`],
      [`Make a picture with Graphviz`, `$0 tasks graph ci --format dot | dot -Tsvg > ci.svg`],
    ],
  });

  format = Option.String(`--format`, `mermaid`, {description: `\`mermaid\`, which is the default, or \`dot\``});

  names = Option.Rest({name: `name`});

  async execute(): Promise<number> {
    const {workspace, serial, only, context} = this;

    const format = GRAPH_FORMATS.find(candidate => candidate === this.format);
    if (format === undefined)
      throw new SkeinError(`--format takes "mermaid" or "dot", but got "${this.format}".${didYouMean(this.format, GRAPH_FORMATS)}`);

    await this.project.restoreInstallState();

    const selected = await select(workspace, this.readSelectors(), context.stderr);
    const selection = selected && {...selected, mayBeEmpty: selected.mayBeEmpty || this.names.length === 0};

    const names = this.names.length > 0 ? this.names : listDefaultNames(workspace, selection !== null);
    if (names.length === 0)
      throw new SkeinError(`There is no task or described script to draw. Name a script, or add "tasks" or "scriptsMeta" to package.json.`);

    const invocation = {args: [], stdio: context};
    const notify = (line: string): void => void context.stderr.write(`${line}\n`);

    const planned = await planTasks(workspace, names, invocation, {serial, selection});
    const {graph} = await PlanExecution.prepare(workspace, planned, invocation, {only, dryRun: true, cache: {noCache: true}, notify});

    context.stdout.write(formatGraph(graph, format));
    return 0;
  }
}

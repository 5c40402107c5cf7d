import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {makePaint} from '@yarn-skein/core/output/colors';
import {JsonReporter} from '@yarn-skein/core/output/JsonReporter';
import {Printer} from '@yarn-skein/core/output/Printer';
import type {Stdio} from '@yarn-skein/core/process/runShell';
import {Run} from '@yarn-skein/core/run/Run';
import type {Workspace} from '@yarnpkg/core';

import {drawPlan} from './plan/drawPlan';
import {Planner} from './plan/Planner';
import {StepGraph} from './plan/StepGraph';
import type {Invocation} from './steps';
import {type OutputOptions, TaskReporter} from './TaskReporter';

export interface TaskOptions extends OutputOptions {
  serial?: boolean;
  jobs?: number;
  keepGoing?: boolean;
  race?: boolean;
  killTimeout?: number;
  json?: boolean;
  dryRun?: boolean;
}

/** Plans the names, checks the whole plan, runs it, and returns an exit code. */
export async function runTasks(workspace: Workspace, names: Array<string>, invocation: Invocation, {stdin, stdout, stderr}: Stdio, options: TaskOptions): Promise<number> {
  const {configuration} = workspace.project;

  const plan = await new Planner(workspace).plan(names, options.serial ? `serial` : `parallel`);
  const graph = await StepGraph.from(workspace, plan, invocation);
  const printer = new Printer({stdout, stderr});

  if (options.dryRun) {
    await printer.print(`stdout`, drawPlan(plan, makePaint(configuration, stdout)));
    return 0;
  }

  const {exitCode} = await new Run(graph.steps, {
    reporter: options.json ? new JsonReporter(printer) : new TaskReporter(configuration, printer, graph.steps, options),
    stdin,
    jobs: options.jobs ?? Infinity,
    afterFailure: options.keepGoing ? () => true : `kill`,
    finishLine: options.race ? graph.findLastSteps() : undefined,
    killTimeout: options.killTimeout,
  }).execute();

  return exitCode;
}

/** `yarn verify`: the task runs in the Yarn that is already there. */
export function runTaskAsScript(workspace: Workspace, name: string, invocation: Invocation, stdio: Stdio): Promise<number> {
  return reportErrors(workspace.project.configuration, stdio, () => runTasks(workspace, [name], invocation, stdio, {}));
}

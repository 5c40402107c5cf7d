import {parseNumberOption} from '@yarn-skein/core/config/parseNumberOption';
import {SkeinError} from '@yarn-skein/core/errors';
import type {CacheOptions, WatchSession} from '@yarn-skein/core/run/plannedSteps';
import {DEFAULT_KILL_TIMEOUT} from '@yarn-skein/core/run/StepProcesses';
import type {Hooks} from '@yarnpkg/core';
import {npath, ppath} from '@yarnpkg/fslib';
import {Command, Option} from 'clipanion';
import {PassThrough} from 'stream';

import {select} from '../plan/select';
import {planTasks} from '../planTasks';
import {executePlan, runTasks, type TaskOptions} from '../runTasks';

import {PlanningCommand} from './PlanningCommand';

const OUTPUT_LOGS = [`all`, `new`, `errors`] as const;

export class TasksRunCommand extends PlanningCommand {
  static paths = [[`tasks`, `run`]];

  static usage = Command.Usage({
    description: `run tasks and scripts`,
    details: `
      Runs the named tasks and scripts in parallel. Names may be globs, in which \`*\` stops at \`:\` and \`.\`, \`**\` doesn't, and
      a leading \`!\` excludes. What follows \`--\` is given to each script.

      \`packages/*#build\` is \`build\` in many workspaces. So is \`build\` with a selector such as \`-A\` or \`--affected\`, which
      mean what they do for \`yarn workspaces foreach\`.

      The whole plan is checked before anything starts, and a step that several tasks share runs once. At the first failure the
      other steps are stopped, with every process that they have started, and Yarn exits with the code of the step that failed.
    `,
    examples: [
      [`Run a task`, `$0 tasks run verify`],
      [`Run all the test scripts but one, two at a time`, `$0 tasks run -j 2 'test:*' '!test:e2e'`],
      [`Run one script after another, with an argument for both`, `$0 tasks run --serial lint test -- --verbose`],
      [`Test what has changed, after building what that needs`, `$0 tasks run --affected test`],
      [`See what would run`, `$0 tasks run release --dry-run`],
    ],
  });

  readonly forwardsTrailingArgs = true;

  jobs = Option.String(`-j,--jobs`, {
    description: `The most steps to run at once, or \`unlimited\`; by default one for each core if workspaces are selected`,
  });
  keepGoing = Option.Boolean(`--continue`, false, {description: `After a failure, run all that doesn't depend on it`});
  race = Option.Boolean(`--race`, false, {description: `Stop everything when the first step ends`});
  killTimeout = Option.String(`--kill-timeout`, {
    description: `Seconds from the signal that stops a step to SIGKILL; by default ${DEFAULT_KILL_TIMEOUT}`,
  });
  hideName = Option.Boolean(`--hide-name`, false, {description: `Don't start lines with the step's name`});
  group = Option.Boolean(`--group`, false, {description: `Print each step's output whole, when it ends`});
  errorsOnly = Option.Boolean(`--errors-only`, false, {description: `Only print the output of steps that fail`});
  json = Option.Boolean(`--json`, false, {description: `Print NDJSON events`});
  dryRun = Option.Boolean(`-n,--dry-run`, false, {description: `Draw the plan, and run nothing; with --json, list its steps`});
  trace = Option.String(`--trace`, {description: `Write a timeline of the run to a file that Perfetto opens`});
  watch = Option.Boolean(`--watch`, false, {description: `Run the steps again when their inputs change`});

  force = Option.Boolean(`--force`, false, {description: `Run the steps that the task cache has, and save them anew`});
  cache = Option.Boolean(`--cache`, true, {description: `Use the task cache; --no-cache neither reads nor saves`});
  outputLogs = Option.String(`--output-logs`, {description: `Which cached steps' output to print: \`all\`, \`new\` or \`errors\``});
  audit = Option.Boolean(`--audit`, false, {description: `Run the steps, and report the inputs and outputs that they don't declare`});

  names = Option.Rest({name: `name`});

  get scriptNames(): Array<string> {
    return this.names;
  }

  async execute(): Promise<number> {
    const {workspace, names, context} = this;
    const options = this.readOptions();

    await this.project.restoreInstallState();

    if (this.watch)
      return await this.handOverToWatcher(options);

    const selection = await select(workspace, this.readSelectors(), context.stderr);
    return await runTasks(workspace, names, {args: this.trailingArgs, stdio: context}, {...options, selection});
  }

  private readOptions(): TaskOptions {
    const {serial, only, keepGoing, race, hideName, group, errorsOnly, json, dryRun} = this;

    if (this.names.length === 0)
      throw new SkeinError(`Name a task or a script to run. "yarn tasks list" shows the tasks.`);
    if (race && keepGoing)
      throw new SkeinError(`--race ends at the first step that ends, so it can't be used with --continue.`);
    if (dryRun && (this.watch || this.trace !== undefined))
      throw new SkeinError(`--dry-run runs nothing, so it can't be used with ${this.watch ? `--watch` : `--trace`}.`);

    return {
      serial, only, keepGoing, race, hideName, group, errorsOnly, json, dryRun,
      jobs: this.jobs === `unlimited` ? Infinity : parseNumberOption(`--jobs`, this.jobs, {min: 1, integer: true}),
      killTimeout: parseNumberOption(`--kill-timeout`, this.killTimeout, {min: 0}),
      trace: this.trace === undefined ? undefined : ppath.resolve(this.context.cwd, npath.toPortablePath(this.trace)),
      cache: this.readCacheOptions(),
    };
  }

  private readCacheOptions(): CacheOptions {
    const {force, audit} = this;

    const outputLogs = OUTPUT_LOGS.find(choice => choice === this.outputLogs);
    if (outputLogs !== this.outputLogs)
      throw new SkeinError(`--output-logs takes "all", "new" or "errors", but got "${this.outputLogs}".`);

    // With nothing to look at the steps, an audit would pass whatever they do.
    if (audit && ![...this.configuration.plugins.values()].some(({hooks}) => hooks?.wrapStepExecution))
      throw makeMissingPluginError(`--audit`);

    return {force, audit, outputLogs, noCache: !this.cache};
  }

  private async handOverToWatcher(options: TaskOptions): Promise<number> {
    const {project, names, context} = this;

    // Several runs go on at once, and none may take the keyboard. Their stdin stays open, since servers quit when it ends.
    const invocation = {args: this.trailingArgs, stdio: {...context, stdin: new PassThrough()}};
    const runOptions = {...options, keepGoing: !options.race, sharesTerminal: true};

    const plan: WatchSession[`plan`] = async current => {
      const workspace = current.getWorkspaceByFilePath(context.cwd);

      const selection = await select(workspace, this.readSelectors(), context.stderr);
      const planned = await planTasks(workspace, names, invocation, {...options, selection});

      return {
        steps: planned.commands.map(command => planned.view(command)),
        execute: ({only: subset, signal}) => executePlan(workspace, planned, invocation, {...runOptions, subset, signal}),
      };
    };

    const session = {project, stdio: context, plan};
    const exitCode = await project.configuration.reduceHook((hooks: Hooks) => hooks.watchPlan, null as number | null, session);
    if (exitCode === null)
      throw makeMissingPluginError(`--watch`);

    return exitCode;
  }
}

function makeMissingPluginError(flag: string): SkeinError {
  return new SkeinError(`${flag} needs Skein's task-cache plugin. Import it with "npx yarn-skein task-cache".`);
}

import {parseNumberOption} from '@yarn-skein/core/commands/parseNumberOption';
import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {SkeinError} from '@yarn-skein/core/errors';
import {DEFAULT_KILL_TIMEOUT} from '@yarn-skein/core/run/StepProcesses';
import {Command, Option} from 'clipanion';

import {runTasks} from '../runTasks';

export class RunCommand extends Subcommand {
  static paths = [[`tasks`, `run`]];

  static usage = Command.Usage({
    description: `run tasks and scripts`,
    details: `
      Runs the named tasks and scripts in parallel. Names may be globs, in which \`*\` stops at \`:\` and \`.\`, \`**\` doesn't, and a leading \`!\` excludes. What follows \`--\` is given to each script.

      The whole plan is checked before anything starts, and a step that several tasks share runs once. At the first failure the other steps are stopped, with every process that they have started, and Yarn exits with the code of the step that failed.
    `,
    examples: [
      [`Run a task`, `$0 tasks run verify`],
      [`Run all the test scripts but one, two at a time`, `$0 tasks run -j 2 'test:*' '!test:e2e'`],
      [`Run one script after another, with an argument for both`, `$0 tasks run --serial lint test -- --verbose`],
      [`See what would run`, `$0 tasks run release --dry-run`],
    ],
  });

  readonly forwardsTrailingArgs = true;

  serial = Option.Boolean(`-s,--serial`, false, {description: `Run the names in order`});
  jobs = Option.String(`-j,--jobs`, {description: `The most steps to run at once, or \`unlimited\`, which is the default`});
  keepGoing = Option.Boolean(`--continue`, false, {description: `After a failure, run all that doesn't depend on it`});
  race = Option.Boolean(`--race`, false, {description: `Stop everything when the first step ends`});
  killTimeout = Option.String(`--kill-timeout`, {description: `Seconds from the signal that stops a step to SIGKILL; by default ${DEFAULT_KILL_TIMEOUT}`});
  hideName = Option.Boolean(`--hide-name`, false, {description: `Don't start lines with the step's name`});
  group = Option.Boolean(`--group`, false, {description: `Print each step's output whole, when it ends`});
  errorsOnly = Option.Boolean(`--errors-only`, false, {description: `Only print the output of steps that fail`});
  json = Option.Boolean(`--json`, false, {description: `Print NDJSON events`});
  dryRun = Option.Boolean(`-n,--dry-run`, false, {description: `Draw the plan, and run nothing`});

  names = Option.Rest({name: `name`});

  get scriptNames(): Array<string> {
    return this.names;
  }

  async execute(): Promise<number> {
    const {workspace, serial, keepGoing, race, hideName, group, errorsOnly, json, dryRun} = this;

    if (this.names.length === 0)
      throw new SkeinError(`Name a task or a script to run. "yarn tasks list" shows the tasks.`);
    if (race && keepGoing)
      throw new SkeinError(`--race ends at the first step that ends, so it can't be used with --continue.`);
    if (json && dryRun)
      throw new SkeinError(`--dry-run draws a tree, so it can't be used with --json.`);

    const jobs = this.jobs === `unlimited` ? Infinity : parseNumberOption(`--jobs`, this.jobs, {min: 1, integer: true});
    const killTimeout = parseNumberOption(`--kill-timeout`, this.killTimeout, {min: 0});

    await this.project.restoreInstallState();

    const invocation = {args: this.trailingArgs, isScript: false, stdio: this.context};
    return await runTasks(workspace, this.names, invocation, {serial, jobs, keepGoing, race, killTimeout, hideName, group, errorsOnly, json, dryRun});
  }
}

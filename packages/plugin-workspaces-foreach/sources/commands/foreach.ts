import type {DependencyField} from '@yarn-skein/core/config/workspaces';
import {withSelectorFlags} from '@yarn-skein/core/selection/selectorFlags';
import {BaseCommand} from '@yarnpkg/cli';
import {nodeUtils} from '@yarnpkg/core';
import {Command, Option, UsageError} from 'clipanion';
import * as t from 'typanion';

import type {ParsedYarnCommand} from '../HostYarn';
import type {ForeachOptions} from '../options';

export class ForeachCommand extends withSelectorFlags(BaseCommand) {
  static paths = [[`workspaces`, `foreach`]];

  static usage = Command.Usage({
    category: `Workspace-related commands`,
    description: `run a command in many workspaces`,
    details: `
      Runs a Yarn command, such as \`run build\` or \`exec pwd\`, in each selected workspace. Flags that follow the command are the
      command's own.

      The selection starts from \`-A\`, \`-R\`, \`-W\` (the default), \`--since\` or \`--affected\`. \`--include\` and \`--exclude\`
      narrow it, and \`--with-dependencies\` and \`--with-dependents\` widen it again. Workspaces that lack the script are skipped.

      With \`-t\`, a workspace starts as soon as its own dependencies are done, including those that it only reaches through
      workspaces that are skipped.

      The exit code is 1 if the command fails anywhere.
    `,
    examples: [
      [`Build everything in parallel, dependencies first`, `$0 workspaces foreach -Apt run build`],
      [`Test what has changed and what depends on it`, `$0 workspaces foreach --affected -p run test`],
      [`Build one workspace and what it needs`, `$0 workspaces foreach -Apt --include app --with-dependencies run build`],
      [`Run a quarter of the tests, and only show failures`, `$0 workspaces foreach -Ap --shard 2/4 --errors-only --summary run test`],
    ],
  });

  static schema = [
    t.hasKeyRelationship(`all`, t.KeyRelationship.Forbids, [`from`, `recursive`, `since`, `worktree`], {missingIf: `undefined`}),
  ];

  resumeFrom = Option.String(`--resume-from`, {description: `Drop the workspaces that a serial run has before this one`});
  skipMissing = Option.Boolean(`--skip-missing`, true, {
    description: `Skip workspaces that lack the script; --no-skip-missing fails before anything runs`,
  });
  failIfNoMatch = Option.Boolean(`--fail-if-no-match`, false, {description: `Fail if there is nothing to run`});

  parallel = Option.Boolean(`-p,--parallel`, false, {description: `Run in parallel`});
  jobs = Option.String(`-j,--jobs`, {
    description: `With -p, the most to run at once, or \`unlimited\`; by default half the cores, and at least 2`,
    validator: t.isOneOf([t.isEnum([`unlimited`]), t.cascade(t.isNumber(), [t.isInteger(), t.isAtLeast(1)])]),
  });

  topological = Option.Boolean(`-t,--topological`, false, {description: `Wait for the workspaces in \`dependencies\``});
  topologicalDev = Option.Boolean(`--topological-dev`, false, {description: `Also wait for those in \`devDependencies\``});
  only = Option.Boolean(`--only`, false, {description: `Leave the script's \`dependsOn\` out`});
  reverse = Option.Boolean(`--reverse`, false, {description: `Reverse the order; with -t, dependents go first`});
  bail = Option.Boolean(`--bail`, false, {description: `Kill the rest at the first failure`});
  keepGoing = Option.Boolean(`--continue`, false, {description: `After a failure, run all that doesn't depend on it`});
  killTimeout = Option.String(`--kill-timeout`, {
    description: `Seconds from the signal that stops a script to SIGKILL; by default 5, and no limit after a Ctrl-C`,
  });

  interlaced = Option.Boolean(`-i,--interlaced`, false, {description: `With -p, print lines as they come instead of buffering them`});
  verbose = Option.Counter(`-v,--verbose`, {description: `Once for prefixes, twice for timings too; both are the default on a terminal`});
  prefix = Option.Boolean(`--prefix`, {
    description: `Start lines with the workspace's name whatever the verbosity; `
      + `--no-prefix never does, and gives a serial run's scripts the terminal`,
  });
  errorsOnly = Option.Boolean(`--errors-only`, false, {description: `Only print the output of workspaces that fail`});
  summary = Option.Boolean(`--summary`, false, {description: `End with each workspace's result and time, and the critical path`});
  json = Option.Boolean(`--json`, false, {description: `Print NDJSON events`});
  dryRun = Option.Boolean(`-n,--dry-run`, {description: `Explain the selection, and run nothing`});

  commandName = Option.String();
  args = Option.Proxy();

  async execute(): Promise<number> {
    const {runForeach} = await import(`../runForeach`);

    return await runForeach(this.readOptions(), {
      context: this.context,
      parse: argv => this.parseInnerCommand(argv),
      run: (argv, context) => this.cli.run(argv, context),
    });
  }

  private readOptions(): ForeachOptions {
    const {resumeFrom, skipMissing, failIfNoMatch, only, reverse, bail, keepGoing, killTimeout} = this;
    const {interlaced, verbose, prefix, errorsOnly, summary, json, dryRun = false} = this;

    return {
      argv: [this.commandName, ...this.args],
      selectors: this.readSelectors(),
      jobs: this.readJobs(),
      waitsFor: this.readAwaitedFields(),
      resumeFrom, skipMissing, failIfNoMatch, only, reverse, bail, keepGoing, killTimeout,
      interlaced, verbose, prefix, errorsOnly, summary, json, dryRun,
    };
  }

  private readJobs(): number {
    if (!this.parallel)
      return 1;
    if (this.jobs === `unlimited`)
      return Infinity;

    return Number(this.jobs) || Math.max(2, Math.ceil(nodeUtils.availableParallelism() / 2));
  }

  private readAwaitedFields(): Array<DependencyField> {
    if (this.topologicalDev)
      return [`dependencies`, `devDependencies`];

    return this.topological ? [`dependencies`] : [];
  }

  private parseInnerCommand(argv: Array<string>): ParsedYarnCommand {
    const command = this.cli.process(argv);
    if (command.path.length === 0)
      throw new UsageError(`Invalid subcommand name for iteration - use the 'run' keyword if you wish to execute a script`);

    return command;
  }
}

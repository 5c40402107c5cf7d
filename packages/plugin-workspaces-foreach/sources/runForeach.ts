import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {parseNumberOption} from '@yarn-skein/core/config/parseNumberOption';
import {SkeinError} from '@yarn-skein/core/errors';
import {makePaint} from '@yarn-skein/core/output/colors';
import {Printer} from '@yarn-skein/core/output/Printer';
import {formatSummary} from '@yarn-skein/core/reporters/summary';
import {Run} from '@yarn-skein/core/run/Run';
import {findProjectForScripts} from '@yarn-skein/core/scripts/fastRun';
import {WorkspaceRequiredError} from '@yarnpkg/cli';
import {type CommandContext, Configuration, structUtils, type Workspace} from '@yarnpkg/core';

import type {HostYarn} from './HostYarn';
import {InnerCommand} from './InnerCommand';
import {makeReporter} from './makeReporter';
import type {ForeachOptions} from './options';
import type {Ordering} from './ordering';
import {planForeach} from './planForeach';
import {getExitCode, getFailurePolicy, prioritize} from './policy';
import {makeSteps} from './steps';

interface ForeachRun {
  options: ForeachOptions;
  configuration: Configuration;
  context: CommandContext;
  command: InnerCommand;
}

function describeCycle(configuration: Configuration, cycle: Array<Workspace>): string {
  const names = cycle.map(({anchoredLocator}) => structUtils.prettyLocator(configuration, anchoredLocator));
  return `Dependency cycle detected (${names.join(` → `)})`;
}

async function execute(ordering: Ordering, {options, configuration, context, command}: ForeachRun): Promise<number> {
  const {stdin, stdout, stderr} = context;

  const printer = new Printer({stdout, stderr});
  const killTimeout = parseNumberOption(`--kill-timeout`, options.killTimeout, {min: 0});

  const plan = await command.plan(ordering.nodes.map(({workspace}) => workspace), options);
  const steps = makeSteps(ordering.nodes, command, plan);
  const cycle = ordering.cycle && describeCycle(configuration, ordering.cycle);

  const sortByPriority = plan?.prioritize ?? prioritize;

  const run: Run = new Run(options.jobs > 1 ? sortByPriority(steps) : steps, {
    reporter: makeReporter(configuration, printer, options, {steps, cycle, getQueuedCount: () => run.queuedCount}),
    stdin,
    jobs: options.jobs,
    groups: plan?.groups,
    afterFailure: getFailurePolicy(options, steps),
    stockStdio: true,
    killTimeout,
    isPatient: true,
    getExitCode: failures => getExitCode(failures, {hasCycle: cycle !== null}),
  });

  const outcome = await (plan === null ? run.execute() : plan.supervise(() => run.execute()));

  if (options.summary)
    await printer.print(`stderr`, formatSummary(outcome, makePaint(configuration, stderr)));
  if (options.json && cycle !== null)
    await printer.print(`stderr`, `${cycle}\n`);

  return outcome.exitCode;
}

/** Loads the project, selects and orders the workspaces, runs the command in each, and resolves with an exit code. */
export async function runForeach(options: ForeachOptions, cli: HostYarn): Promise<number> {
  const {selectors} = options;
  const {context} = cli;

  const configuration = await Configuration.find(context.cwd, context.plugins);

  // Yarn ignores NO_COLOR, and it's Yarn that formats the prefixes and the timings.
  if (configuration.env.NO_COLOR)
    configuration.use(`NO_COLOR`, {enableColors: false}, context.cwd, {overwrite: true});

  const {project, workspace: cwdWorkspace} = await findProjectForScripts(configuration, context.cwd);

  if (!selectors.all && !cwdWorkspace)
    throw new WorkspaceRequiredError(project.cwd, context.cwd);

  await project.restoreInstallState();

  const command = new InnerCommand(options.argv, cli, project);
  const explain = options.dryRun ? (line: string): unknown => context.stdout.write(`${line}\n`) : null;

  const exitCode = await reportErrors(configuration, context, async () => {
    if (options.bail && options.keepGoing)
      throw new SkeinError(`--bail and --continue are opposites. Use one of them.`);

    const ordering = await planForeach(options, {project, cwdWorkspace, selectors, stderr: context.stderr, explain}, command);
    return options.dryRun ? 0 : await execute(ordering, {options, configuration, context, command});
  });

  // A command such as `npm publish` runs inside this process, and would carry on after a Ctrl-C unless the process exits.
  if (command.abandonedCount > 0)
    process.exit(exitCode);

  return exitCode;
}

import {parseNumberOption} from '@yarn-skein/core/commands/parseNumberOption';
import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {SkeinError} from '@yarn-skein/core/errors';
import {isTerminal, makePaint} from '@yarn-skein/core/output/colors';
import {JsonReporter} from '@yarn-skein/core/output/JsonReporter';
import {Printer} from '@yarn-skein/core/output/Printer';
import {ProgressReporter} from '@yarn-skein/core/output/ProgressReporter';
import {formatSummary} from '@yarn-skein/core/output/summary';
import {Run} from '@yarn-skein/core/run/Run';
import {findProjectForScripts} from '@yarn-skein/core/scripts/fastRun';
import {WorkspaceRequiredError} from '@yarnpkg/cli';
import {Configuration, structUtils} from '@yarnpkg/core';

import type {ForeachCommand} from './commands/foreach';
import {ForeachReporter} from './ForeachReporter';
import {InnerCommand} from './InnerCommand';
import type {Ordering} from './ordering';
import {planForeach} from './planForeach';
import {getFailurePolicy, getJobs, isCancellation, prioritize} from './policy';
import {makeSteps} from './steps';
import {getStockBehavior} from './stockBehavior';

/** 1 gives prefixes, and 2 timings as well. */
function getVerbosity({verbose, context}: ForeachCommand): number {
  if (verbose === undefined)
    return isTerminal(context.stdout) ? 2 : 0;

  return verbose > 0 && !getStockBehavior().countsVerbosity ? 2 : verbose;
}

async function execute(options: ForeachCommand, configuration: Configuration, ordering: Ordering, command: InnerCommand): Promise<number> {
  const {stdin, stdout, stderr} = options.context;

  const printer = new Printer({stdout, stderr});
  const paint = makePaint(configuration, stderr);

  const jobs = getJobs(options);
  const parallel = jobs > 1;
  const buffered = parallel && !options.interlaced;
  const verbosity = getVerbosity(options);
  const killTimeout = parseNumberOption(`--kill-timeout`, options.killTimeout, {min: 0});

  const plan = await command.plan(ordering.nodes.map(({workspace}) => workspace));
  const steps = makeSteps(ordering.nodes, command, plan);
  const cycle = ordering.cycle && `Dependency cycle detected (${ordering.cycle.map(({anchoredLocator}) => structUtils.prettyLocator(configuration, anchoredLocator)).join(` → `)})`;

  const reporter = options.json ? new JsonReporter(printer) : new ForeachReporter(configuration, printer, {
    parallel, buffered, cycle,
    topological: options.topological || options.topologicalDev,
    prefix: options.prefix ?? verbosity > 0,
    handsOverTerminal: options.prefix === false && !parallel && !options.errorsOnly && isTerminal(stdout),
    timing: verbosity > 1,
    errorsOnly: options.errorsOnly,
  });

  const live = !options.json && (buffered || options.errorsOnly) && isTerminal(stdout) && isTerminal(stderr);

  const commandLine = [options.commandName, ...options.args].join(` `);
  const stall = {commandLine, unit: `workspace`, hint: `If the running scripts never end, use -j unlimited.`};
  const progress = {total: steps.filter(step => !step.internal).length, paint, live, stall, getQueuedCount: () => run.queuedCount};

  const run: Run = new Run(parallel ? (plan?.prioritize ?? prioritize)(steps) : steps, {
    reporter: parallel ? new ProgressReporter(reporter, printer, progress) : reporter,
    stdin,
    jobs,
    groups: plan?.groups,
    afterFailure: getFailurePolicy(options, steps),
    stockStdio: true,
    killTimeout,
    isPatient: true,
    getExitCode: failures => failures.some(isCancellation) ? 130 : failures.length > 0 || cycle !== null ? 1 : 0,
  });

  const outcome = await (plan === null ? run.execute() : plan.supervise(() => run.execute()));

  if (options.summary)
    await printer.print(`stderr`, formatSummary(outcome, paint));
  if (options.json && cycle !== null)
    await printer.print(`stderr`, `${cycle}\n`);

  return outcome.exitCode;
}

export async function runForeach(options: ForeachCommand): Promise<number> {
  const {context} = options;

  const configuration = await Configuration.find(context.cwd, context.plugins);

  // Yarn's own formatting doesn't know this convention.
  if (configuration.env.NO_COLOR)
    configuration.use(`NO_COLOR`, {enableColors: false}, context.cwd, {overwrite: true});

  const {project, workspace: cwdWorkspace} = await findProjectForScripts(configuration, context.cwd);

  if (!options.all && !cwdWorkspace)
    throw new WorkspaceRequiredError(project.cwd, context.cwd);

  await project.restoreInstallState();

  const command = new InnerCommand(options, project);
  const explain = options.dryRun ? (line: string): unknown => context.stdout.write(`${line}\n`) : null;

  const exitCode = await reportErrors(configuration, context, async () => {
    if (options.bail && options.keepGoing)
      throw new SkeinError(`--bail and --continue are opposites. Use one of them.`);

    const ordering = await planForeach(options, {project, cwdWorkspace, selectors: options, stderr: context.stderr, explain}, command);
    return options.dryRun ? 0 : await execute(options, configuration, ordering, command);
  });

  // Otherwise a command such as `npm publish` would carry on after Ctrl-C.
  if (command.abandonedCount > 0)
    process.exit(exitCode);

  return exitCode;
}

import {areNested} from '@yarn-skein/core/files/names';
import type {PlannedRun, PlannedStep, StepExecution, StepExecutor} from '@yarn-skein/core/run/plannedSteps';
import {npath} from '@yarnpkg/fslib';

import {isCached} from '../isCached';
import type {Declaration} from '../key/Declaration';
import {Inputs} from '../key/Inputs';
import {findOverlaps} from '../key/overlaps';
import {isInherited, type StepStart} from '../key/staticFacts';
import {Variables} from '../key/variables';
import {Outputs} from '../outputs/Outputs';
import {countEndedScripts} from '../scriptCount';
import type {SavedResult} from '../store/format';
import {Storage, type Warn} from '../store/Storage';
import {noteResult} from '../watch/results';

import {Audit} from './Audit';
import {replayLog} from './Log';
import {FILES_ARE_GONE, Lookup} from './Lookup';

/** What is left to do for a step once the cache has been asked. */
type Remainder = (executor: StepExecutor) => Promise<number>;

function makeWarn({notify}: PlannedRun): Warn {
  const topics = new Set<string>();

  return (topic, message) => {
    if (!topics.has(topic))
      notify(`Warning: ${message}`);

    topics.add(topic);
  };
}

function describeUnchecked({unchecked}: SavedResult): string {
  return unchecked.length === 0 ? `` : `, though it ${unchecked.join(`, and `)}`;
}

/** The cache's part in one run of a plan. */
export class CacheRun {
  private readonly audit: Audit | null;
  /** The steps that have outputs. */
  private readonly producers: Array<Declaration>;
  private readonly getOverlaps: (step: PlannedStep) => Array<PlannedStep>;
  private readonly omitted: Set<PlannedStep>;
  private readonly ended = new Set<PlannedStep>();
  private readonly start = {time: Date.now() + 1, scriptCount: countEndedScripts()};
  private isClosingPlanned = false;

  private constructor(
    private readonly run: PlannedRun,
    private readonly inputs: Inputs,
    private readonly storage: Storage,
    private readonly warn: Warn,
  ) {
    this.audit = run.options.audit ? new Audit() : null;
    this.omitted = new Set(run.steps.filter(step => step.isOmitted));
    this.producers = run.steps.map(step => inputs.declare(step)).filter(({outputs}) => !outputs.isEmpty);

    for (const declaration of this.producers.filter(({step}) => isCached(step)))
      declaration.checkOutputs();

    this.getOverlaps = findOverlaps(run, this.producers);
  }

  /** Throws if the plan's declarations can't work. */
  static async open(run: PlannedRun): Promise<CacheRun> {
    const warn = makeWarn(run);

    const inputs = await Inputs.open(run.project);
    if (!run.options.noCache)
      inputs.sources.prepare(new Set(run.steps.filter(isCached).map(({workspace}) => workspace.relativeCwd)));

    const storage = await Storage.open(run.project.configuration, inputs.tree, warn);
    const cacheRun = new CacheRun(run, inputs, storage, warn);

    if (run.isDryRun && !run.options.noCache) {
      const {predict} = await import(`./predict`);
      await predict(run, storage, step => new Lookup(inputs, storage, cacheRun.describe(step, step.args!, step.env)));
    }

    return cacheRun;
  }

  async execute(executor: StepExecutor, execution: StepExecution): Promise<number> {
    const {step, signal} = execution;

    try {
      const remainder = isCached(step) ? await this.prepare(execution) : null;
      return await (remainder === null ? executor() : remainder(executor));
    } finally {
      this.ended.add(step);

      if (signal.aborted)
        this.storage.cancelUploads();
    }
  }

  /** Gives the run's exit code. */
  finish(exitCode: number): number {
    const hasPassed = this.audit?.print(this.run.notify) ?? true;
    return exitCode === 0 && !hasPassed ? 1 : exitCode;
  }

  /** Null if the step just runs. Nothing that goes wrong in here keeps it from running. */
  private async prepare(execution: StepExecution): Promise<Remainder | null> {
    const {step, args, env, signal} = execution;
    this.planClosing(execution);

    const subject = this.describe(step, args, env);
    const outputs = new Outputs(this.inputs, this.inputs.declare(step));

    try {
      const link = outputs.explainLinkInTheWay();

      if (link !== undefined) {
        this.reportMiss(execution, link);
        return null;
      }

      subject.inherited.push(...this.findLeftByEarlierSteps(outputs));

      if (this.run.options.noCache && this.audit === null) {
        this.clean(outputs, subject);
        return null;
      }

      return await this.consult(new Lookup(this.inputs, this.storage, subject), execution);
    } catch (error) {
      signal.throwIfAborted();

      this.audit?.noteFailure();
      this.warn(`folder`, `Couldn't use the task cache for ${step.label}: ${(error as Error).message}.`);
      return null;
    }
  }

  private async consult(lookup: Lookup, execution: StepExecution): Promise<Remainder> {
    const {audit, run: {options}} = this;

    const reason = audit !== null ? `--audit` : options.force ? `--force` : await this.tryHit(lookup, execution);
    if (reason === null)
      return async () => 0;

    const {prepareMiss} = await import(`./runMiss`);
    execution.signal.throwIfAborted();

    this.reportMiss(execution, reason);
    this.clean(lookup.outputs, lookup.subject);

    const note = (line: string): void => void execution.stderr.write(`${line}\n`);
    return prepareMiss({lookup, unrelated: this.listUnrelated(lookup.subject), audit, note}, execution);
  }

  /** Resolves with null after a hit, and otherwise with the reason for the miss. */
  private async tryHit(lookup: Lookup, execution: StepExecution): Promise<string | null> {
    const {project, options: {outputLogs = `all`}} = this.run;

    const verdict = await lookup.find(execution.signal);
    execution.signal.throwIfAborted();

    if (typeof verdict === `string`)
      return verdict;

    try {
      if (!await lookup.restore(verdict))
        return FILES_ARE_GONE;
    } catch (error) {
      // Half of the outputs may be the result's, and an incremental tool would trust them.
      this.clean(lookup.outputs, lookup.subject, {isForced: true});
      this.warn(`folder`, `Couldn't restore ${execution.step.label} from the task cache: ${(error as Error).message}.`);

      return `its outputs couldn't be restored`;
    }

    noteResult(lookup.subject, verdict.result);
    execution.reportCache({status: `hit`, timeSaved: verdict.result.duration});

    if (outputLogs !== `errors`)
      execution.stderr.write(`cache hit${describeUnchecked(verdict.result)}\n`);
    if (outputLogs === `all`)
      replayLog(project.configuration, verdict.result.log, execution);

    return null;
  }

  private reportMiss({reportCache, stderr}: StepExecution, reason: string): void {
    reportCache({status: `miss`});
    stderr.write(`cache miss: ${reason}\n`);
  }

  private clean(outputs: Outputs, subject: StepStart, {isForced = false} = {}): void {
    if (isForced || subject.step.meta!.clean !== false)
      outputs.removeAllBut(outputs.list(), name => isInherited(subject, name));

    outputs.removeUndeclaredBuildInfo(name => this.producers.some(other => other.outputs.matches(name)));
    this.inputs.tree.memory.forget(outputs.declaration.outputs.bases);
  }

  private describe(step: PlannedStep, args: Array<string>, env: Record<string, string>): StepStart {
    const {inputs, run} = this;

    const upstream = inputs.findUpstream(step);
    const nativeRoot = npath.fromPortablePath(inputs.tree.root);
    const variables = new Variables(run.project.configuration.env, env, step.meta?.inputEnv ?? [], nativeRoot);

    const isEarlier = (other: PlannedStep): boolean => {
      if (upstream.steps.has(other) || this.ended.has(other))
        return true;

      // A step that this run leaves out never ends, so the written order has to tell.
      const neverEnds = this.omitted.has(other) || run.isDryRun;
      return neverEnds && run.steps.indexOf(other) < run.steps.indexOf(step);
    };

    const inherited = this.getOverlaps(step).filter(isEarlier).map(other => inputs.declare(other).outputs);
    return {step, args, variables, upstream, inherited};
  }

  /** A pre script, or any step that declares nothing, may have put files there. Cleaning would lose them. */
  private findLeftByEarlierSteps(outputs: Outputs): StepStart[`inherited`] {
    const present = countEndedScripts() === this.start.scriptCount ? [] : [...outputs.list()];
    const names = new Set(present.filter(([, {ctimeMs}]) => ctimeMs > this.start.time).map(([name]) => name));

    return names.size === 0 ? [] : [{matches: name => names.has(name)}];
  }

  /** The outputs, in and around the step's workspace, of the steps that don't come before it. */
  private listUnrelated({step, upstream}: StepStart): SavedResult[`unrelated`] {
    const comesBefore = (other: PlannedStep): boolean => {
      return upstream.steps.has(other) || (this.ended.has(other) && this.run.areOrdered(other, step));
    };

    const neighbours = this.producers.filter(other => other.step !== step && areNested(other.folder, step.workspace.relativeCwd));
    return neighbours.filter(other => !comesBefore(other.step)).map(({folder, outputs}) => [folder, outputs.globs]);
  }

  private planClosing({defer}: StepExecution): void {
    if (this.isClosingPlanned)
      return;

    this.isClosingPlanned = true;

    defer(async () => {
      this.inputs.saveDigests();
      await this.storage.close();
    });
  }
}

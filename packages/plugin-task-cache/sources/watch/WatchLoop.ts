import {describeError} from '@yarn-skein/core/errors';
import {isWithin} from '@yarn-skein/core/files/names';
import {toProjectPath} from '@yarn-skein/core/files/portable';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {getSignalExitCode, onInterrupt} from '@yarn-skein/core/process/signals';
import type {PlannedStep, WatchedPlan, WatchSession} from '@yarn-skein/core/run/plannedSteps';
import {findProjectForScripts} from '@yarn-skein/core/scripts/fastRun';
import type {Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

import {Inputs} from '../key/Inputs';

import {Fingerprints} from './fingerprints';
import {FiniteSteps} from './FiniteSteps';
import {PersistentSteps} from './PersistentSteps';
import {Prompter} from './Prompter';

const SHAPES_THE_PLAN = /(^|\/)package\.json$|^(yarn\.lock|\.pnp\.cjs)$/;

class WatchLoop {
  private readonly finite: FiniteSteps;
  private readonly persistent: PersistentSteps;
  private readonly prompter: Prompter;
  private readonly controller = new AbortController();

  private project: Project;
  private interruption: NodeJS.Signals | null = null;
  /** The last error. While there is one, each change loads the project again. */
  private problem: string | null = null;

  constructor(private readonly session: WatchSession, private plan: WatchedPlan) {
    const notify = (line: string): void => this.notify(line);

    this.project = session.project;
    this.finite = new FiniteSteps(notify);
    this.persistent = new PersistentSteps(notify, error => notify(describeError(error)));

    this.prompter = new Prompter(npath.fromPortablePath(this.project.cwd), error => {
      notify(`Warning: some folders can't be watched, so changes in them will be missed: ${error.message}.`);
    });
  }

  async run(): Promise<number> {
    const stopListening = onInterrupt(signal => {
      this.interruption ??= signal;
      this.prompter.prompt();

      // A run that has begun gets the signal itself. This stops one that is still being prepared.
      setImmediate(() => this.controller.abort());
    });

    try {
      await this.update(new Set(), {isFirst: true});

      while (this.interruption === null) {
        const changes = await this.prompter.next();

        if (this.interruption === null)
          await this.update(changes).catch(error => this.reportProblem(error));
      }

      return getSignalExitCode(this.interruption);
    } finally {
      this.prompter.close();
      await this.persistent.stop();
      stopListening();
    }
  }

  private async update(changes: Set<string>, {isFirst = false} = {}): Promise<void> {
    const hadProblem = this.problem !== null;
    const followsInstall = changes.has(this.getInstallStateName());

    if (hadProblem || followsInstall || [...changes].some(name => SHAPES_THE_PLAN.test(name)))
      await this.reload();

    let fingerprints = await this.readFingerprints();

    const hasRun = await this.finite.runRound(this.plan, fingerprints, {signal: this.controller.signal, followsInstall});
    if (this.interruption !== null)
      return;

    if (hasRun) {
      fingerprints = await this.readFingerprints();
      this.finite.settle(fingerprints);
    }

    this.watchOutsideInputs(fingerprints);
    await this.updatePersistent(fingerprints, changes);

    this.problem = null;

    if (hasRun || isFirst || hadProblem)
      this.notify(`Watching for changes.`);
  }

  /** Yarn writes this file at the end of an install, under every linker. */
  private getInstallStateName(): string {
    const {cwd, configuration} = this.project;
    return toProjectPath(cwd, configuration.get(`installStatePath`));
  }

  private async reload(): Promise<void> {
    const {project} = await findProjectForScripts(this.project.configuration, this.project.cwd);
    await project.restoreInstallState();

    this.plan = await this.session.plan(project);
    this.project = project;
  }

  /** Git is asked anew too, since another branch tracks other files. */
  private async readFingerprints(): Promise<Fingerprints> {
    return new Fingerprints(await Inputs.open(this.project), this.plan.steps);
  }

  private watchOutsideInputs({inputs}: Fingerprints): void {
    const {tree} = inputs;

    const declared = this.plan.steps.flatMap(step => inputs.declare(step).inputs.bases);
    const hidden = declared.filter(base => !isWithin(base, `.`) || tree.findReserved(base) !== undefined);
    const paths = [...hidden, ...this.finite.listSeenFiles()].map(name => toProjectPath(tree.root, tree.toPath(name)));

    this.prompter.watchToo([...paths, this.getInstallStateName()]);
    inputs.saveDigests();
  }

  private async updatePersistent(fingerprints: Fingerprints, changes: Set<string>): Promise<void> {
    const {plan, finite} = this;
    const isDone = (step: PlannedStep): boolean => step.meta?.persistent === true || finite.hasPassed(step);

    // A step with no `dependsOn` may still follow others in a serial list.
    const listPrerequisites = (step: PlannedStep): Array<PlannedStep> => {
      const dependencies = [...reachableFrom(step.dependencies, other => other.dependencies)];
      return dependencies.length > 0 ? dependencies : plan.steps.slice(0, plan.steps.indexOf(step));
    };

    const ready = plan.steps.filter(step => step.meta?.persistent && listPrerequisites(step).every(isDone));
    const facts = new Map(ready.map(step => [step, fingerprints.ofPersistent(step, other => finite.countRuns(other))]));

    const isRevived = ({workspace}: PlannedStep): boolean => {
      const {files} = fingerprints.inputs.sources.read(workspace.relativeCwd).visible;
      return [...changes].some(name => files.has(name) && !fingerprints.isOutput(name));
    };

    if (this.interruption === null)
      await this.persistent.update(plan, facts, isRevived);
  }

  /** Halfway through an edit or a switch of branches, a project may well be broken. */
  private reportProblem(error: unknown): void {
    const problem = error instanceof Error && !(error instanceof TypeError) ? error.message : describeError(error);

    if (problem !== this.problem)
      this.notify(`${problem}\nWatching for changes.`);

    this.problem = problem;
  }

  private notify(line: string): void {
    this.session.stdio.stderr.write(`${line}\n`);
  }
}

/** Runs the plan, and then parts of it again, until Yarn is told to end. */
export async function watchPlan(session: WatchSession): Promise<number> {
  return await new WatchLoop(session, await session.plan(session.project)).run();
}

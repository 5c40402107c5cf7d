import {sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {PlannedRun, PlannedStep} from '@yarn-skein/core/run/plannedSteps';

import {FileSet} from '../files/FileSet';
import {isBuildInfo} from '../files/Tree';
import {isCached} from '../isCached';
import type {Inputs} from '../key/Inputs';
import {listFiles, type Result} from '../store/format';
import type {Storage} from '../store/Storage';

import {FILES_ARE_GONE, type Lookup} from './Lookup';

/** The outputs as they will be once restored. Links and tracked files are taken as they are now. */
function expectOutputs(inputs: Inputs, step: PlannedStep, {outputs}: Result): FileSet {
  const {tree} = inputs;

  const links = new Set(outputs.filter(([, type]) => type === `link`).map(([name]) => name));
  const files = new Map(inputs.readOutputs(step).without(name => !links.has(name) && !tree.mayBeTracked(name)).files);

  for (const [name, , mode, content] of listFiles(outputs))
    if (!isBuildInfo(name))
      files.set(name, {digest: mode & 0o100 ? `${content}x` : content, changedAt: 0});

  return new FileSet(files);
}

/** Sets what `--dry-run` shows beside each cached step. No file of the project changes. */
export async function predict(run: PlannedRun, storage: Storage, lookUp: (step: PlannedStep) => Lookup): Promise<void> {
  /** For each step whose outputs aren't known yet, the one that has to run first. */
  const causes = new Map<PlannedStep, PlannedStep>();

  const predictStep = async (step: PlannedStep, cause: PlannedStep | undefined): Promise<string | null> => {
    if (run.options.force || run.options.audit)
      return run.options.force ? `--force` : `--audit`;
    if (step.args === null)
      return `its arguments aren't known until it starts`;

    const lookup = lookUp(step);
    const verdict = lookup.outputs.explainLinkInTheWay() ?? await lookup.find();

    if (typeof verdict === `string`)
      return verdict;
    if (cause !== undefined)
      return `${cause.label} runs first, unless that makes the same outputs`;
    if (verdict.restoration.needsFiles && !storage.mayHaveFiles(verdict.result.outputs))
      return FILES_ARE_GONE;

    if (verdict.restoration.needsFiles)
      lookup.inputs.expectedOutputs.set(step, expectOutputs(lookup.inputs, step, verdict.result));

    return null;
  };

  for (const step of sortTopologically(run.steps, ({dependencies}) => dependencies).order) {
    const cause = step.dependencies.map(dependency => causes.get(dependency)).find(Boolean);
    if (step.isOmitted || !isCached(step))
      continue;

    const reason = await predictStep(step, cause).catch(error => error.message);
    step.prediction = reason === null ? `hit` : `miss: ${reason}`;

    if (reason !== null && step.meta!.outputs?.length)
      causes.set(step, step);
  }
}

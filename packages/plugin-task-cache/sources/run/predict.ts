import {sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {PlannedRun, PlannedStep} from '@yarn-skein/core/run/plannedSteps';

import {addMode, FileSet} from '../files/FileSet';
import {isBuildInfo} from '../files/WorkTree';
import {isCached} from '../isCached';
import type {Inputs} from '../key/Inputs';
import {listFiles, type SavedResult} from '../store/format';
import type {Storage} from '../store/Storage';

import {FILES_ARE_GONE, type Lookup} from './Lookup';

/** The outputs as they will be once restored. Links and tracked files are taken as they are now. */
function expectOutputs(inputs: Inputs, step: PlannedStep, {outputs}: SavedResult): FileSet {
  const links = new Set(outputs.filter(([, type]) => type === `link`).map(([name]) => name));
  const isReplaced = (name: string): boolean => !links.has(name) && !inputs.sources.mayBeTracked(name);
  const files = new Map(inputs.readOutputs(step).without(isReplaced).files);

  for (const [name, , mode, content] of listFiles(outputs))
    if (!isBuildInfo(name))
      files.set(name, {digest: addMode(content, mode), changedAt: 0});

  return new FileSet(files);
}

/** Sets what `--dry-run` shows beside each cached step. No file of the project changes. */
export async function predict(run: PlannedRun, storage: Storage, lookUp: (step: PlannedStep) => Lookup): Promise<void> {
  /** The steps that would run, so that their outputs aren't known yet. */
  const misses = new Set<PlannedStep>();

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
    if (step.isOmitted || !isCached(step))
      continue;

    const cause = step.dependencies.find(dependency => misses.has(dependency));
    const reason = await predictStep(step, cause).catch(error => error.message);
    step.prediction = reason === null ? `hit` : `miss: ${reason}`;

    if (reason !== null && step.meta!.outputs?.length)
      misses.add(step);
  }
}

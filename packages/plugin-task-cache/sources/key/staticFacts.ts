import type {Globs} from '@yarn-skein/core/files/Globs';
import type {PlannedStep} from '@yarn-skein/core/run/plannedSteps';
import {miscUtils, nodeUtils} from '@yarnpkg/core';
import {ppath} from '@yarnpkg/fslib';

import {digestText} from '../files/digests';

import type {Facts} from './Facts';
import type {Inputs, Upstream} from './Inputs';
import type {Variables} from './variables';

/** One start of a step. */
export interface StepStart {
  step: PlannedStep;
  args: Array<string>;
  variables: Variables;
  upstream: Upstream;
  /** What earlier steps have left among its outputs. It takes those files over, and they are its inputs too. */
  inherited: Array<Pick<Globs, `matches`>>;
}

export function isInherited({inherited}: Pick<StepStart, `inherited`>, name: string): boolean {
  return inherited.some(globs => globs.matches(name));
}

/** Most steps of a run have the same arguments and the same declaration. */
const knownDigests = new Map<string, string>();

function describe(...values: Array<unknown>): string {
  const text = JSON.stringify(values);
  return miscUtils.getFactoryWithDefault(knownDigests, text, () => digestText(text));
}

function addSettings(facts: Facts, {project}: Inputs, {step, args, variables}: StepStart): void {
  const {workspace, name, command, cwd, meta} = step;
  const subfolder = cwd === workspace.cwd ? `` : ppath.relative(workspace.cwd, cwd);

  facts.set(`the command`, describe(workspace.relativeCwd, name, command, subfolder));
  facts.set(`the arguments`, describe(args));
  facts.set(`the declaration`, describe(meta?.outputs, meta?.inputs, meta?.clean ?? true));
  facts.set(`Node's version`, process.versions.node.split(`.`)[0]);
  facts.set(`the platform`, nodeUtils.getArchitectureName());
  facts.set(`nodeLinker`, `${project.configuration.values.get(`nodeLinker`)}`);

  for (const [variable, digest] of variables.listInKey())
    facts.set(`$${variable}`, digest);
}

function addOwnFiles(facts: Facts, inputs: Inputs, {step, inherited}: StepStart): void {
  const declaration = inputs.declare(step);
  const {outputs, folder} = declaration;

  facts.set(`a file of the workspace`, inputs.readSources(declaration, folder));
  facts.set(`a file of its inputs`, inputs.tree.readMatches(declaration.inputs, name => outputs.matches(name)));
  facts.set(`an .env file`, inputs.readRootEnvFiles().without(name => declaration.leavesOut(name)));

  if (inherited.length > 0)
    facts.set(`an earlier step's output`, inputs.tree.readMatches(outputs, name => !isInherited({inherited}, name)));
}

/**
 * Where a dependency is built, its outputs stand for its sources. If the step reads those sources all the same,
 * the observer sees it. If native code ran, where the observer can't see, `readWideFacts` adds them.
 */
function addDependencies(facts: Facts, inputs: Inputs, {step, upstream}: StepStart): void {
  const declaration = inputs.declare(step);

  for (const workspace of inputs.listOtherWorkspaces(declaration, upstream)) {
    const isBuilt = upstream.built.has(workspace);
    const files = isBuilt ? inputs.readManifest(workspace) : inputs.readSources(declaration, workspace.relativeCwd);

    facts.set(`a file of ${workspace.relativeCwd}`, files);
  }

  for (const dependency of step.dependencies) {
    const {outputs, reference} = inputs.declare(dependency);

    if (outputs.isEmpty)
      facts.set(`the step ${reference}`, describe(dependency.command, dependency.env));
    else
      facts.set(`an output of ${reference}`, inputs.readOutputs(dependency).without(name => declaration.outputs.matches(name)));
  }

  facts.set(`a dependency in yarn.lock`, inputs.packages.digestWorkspaces(upstream.workspaces));
}

/** All that is known to matter before the step has ever run. The key is the digest of this. */
export function readStaticFacts(inputs: Inputs, subject: StepStart): Facts {
  const facts: Facts = new Map();

  addSettings(facts, inputs, subject);
  addOwnFiles(facts, inputs, subject);
  addDependencies(facts, inputs, subject);

  return facts;
}

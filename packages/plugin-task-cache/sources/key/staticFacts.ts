import type {PlannedStep} from '@yarn-skein/core/run/plannedSteps';
import {nodeUtils} from '@yarnpkg/core';
import {ppath} from '@yarnpkg/fslib';

import {digestText} from '../files/Digests';
import type {Globs} from '../files/Globs';

import type {Facts} from './Facts';
import type {Inputs, Upstream} from './Inputs';
import type {Variables} from './variables';

/** One start of a step. */
export interface Subject {
  step: PlannedStep;
  args: Array<string>;
  variables: Variables;
  upstream: Upstream;
  /** What earlier steps have left among its outputs. It takes those files over, and they are its inputs too. */
  inherited: Array<Pick<Globs, `matches`>>;
}

function addSettings(facts: Facts, {project}: Inputs, {step, args, variables}: Subject): void {
  const {workspace, name, command, cwd, meta} = step;
  const describe = (...values: Array<unknown>): string => digestText(JSON.stringify(values));

  facts.set(`the command`, describe(workspace.relativeCwd, name, command, ppath.relative(workspace.cwd, cwd)));
  facts.set(`the arguments`, describe(args));
  facts.set(`the declaration`, describe(meta?.outputs, meta?.inputs, meta?.clean ?? true));
  facts.set(`Node's version`, process.versions.node.split(`.`)[0]);
  facts.set(`the platform`, nodeUtils.getArchitectureName());
  facts.set(`nodeLinker`, `${project.configuration.values.get(`nodeLinker`)}`);

  for (const [variable, digest] of variables.listInKey())
    facts.set(`$${variable}`, digest);
}

function addOwnFiles(facts: Facts, inputs: Inputs, {step, inherited}: Subject): void {
  const declaration = inputs.declare(step);
  const {outputs, folder} = declaration;

  facts.set(`a file of the workspace`, inputs.readSources(declaration, folder));
  facts.set(`a file of its inputs`, inputs.tree.readMatches(declaration.inputs, name => outputs.matches(name)));
  facts.set(`an .env file`, inputs.readRootEnvFiles().without(name => outputs.matches(name) || declaration.inputs.excludes(name)));

  if (inherited.length > 0)
    facts.set(`an earlier step's output`, inputs.tree.readMatches(outputs, name => !inherited.some(globs => globs.matches(name))));
}

/**
 * Where a dependency is built, its outputs stand for its sources. If the step reads those sources all the same,
 * the observer sees it; and if the observer can't see, the wide facts have them.
 */
function addDependencies(facts: Facts, inputs: Inputs, {step, upstream}: Subject): void {
  const declaration = inputs.declare(step);

  for (const workspace of inputs.listOtherWorkspaces(declaration, upstream)) {
    const files = upstream.built.has(workspace) ? inputs.readManifest(workspace) : inputs.readSources(declaration, workspace.relativeCwd);
    facts.set(`a file of ${workspace.relativeCwd}`, files);
  }

  for (const dependency of step.dependencies) {
    const {outputs, reference} = inputs.declare(dependency);

    if (outputs.isEmpty)
      facts.set(`the step ${reference}`, digestText(JSON.stringify([dependency.command, dependency.env])));
    else
      facts.set(`an output of ${reference}`, inputs.readOutputs(dependency).without(name => declaration.outputs.matches(name)));
  }

  const graphs = [...upstream.workspaces].map(inputs.packages.digestWorkspace);
  facts.set(`a dependency in yarn.lock`, digestText(graphs.sort().join(``)));
}

/** All that is known to matter before the step has ever run. The key is the digest of this. */
export function readStaticFacts(inputs: Inputs, subject: Subject): Facts {
  const facts: Facts = new Map();

  addSettings(facts, inputs, subject);
  addOwnFiles(facts, inputs, subject);
  addDependencies(facts, inputs, subject);

  return facts;
}

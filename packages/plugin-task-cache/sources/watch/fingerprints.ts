/** What has to change for a step to start again under `--watch`. It needs no declaration, and no cache. */
import {areNested} from '@yarn-skein/core/files/names';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import type {PlannedStep} from '@yarn-skein/core/run/plannedSteps';
import type {Workspace} from '@yarnpkg/core';

import {digestText} from '../files/digests';
import type {FileSet} from '../files/FileSet';
import type {Declaration} from '../key/Declaration';
import type {Facts} from '../key/Facts';
import type {Inputs} from '../key/Inputs';

/** An id that stays the same when the project is loaded and planned again. */
export function identify({workspace, name, command, args}: PlannedStep): string {
  return JSON.stringify([workspace.relativeCwd, name, command, args]);
}

export class Fingerprints {
  private readonly producers: Array<Declaration>;
  private readonly sources = new Map<Workspace, FileSet>();

  constructor(readonly inputs: Inputs, steps: Array<PlannedStep>) {
    this.producers = steps.map(step => inputs.declare(step)).filter(({outputs}) => !outputs.isEmpty);
  }

  /** For a step that ends: the files of its workspace and of those that it depends on, without the plan's outputs. */
  ofFinite(step: PlannedStep): Facts {
    const facts = this.ofDeclaration(step);

    this.addWorkspaces(facts, step, this.inputs.findUpstream(step).workspaces);
    facts.set(`an .env file`, this.inputs.readRootEnvFiles().without(name => this.isOutput(name)));

    return facts;
  }

  /**
   * A server reloads its own sources, so those only count if its `inputs` name them.
   *
   * @param countRuns How often a step has run, which stands in for outputs that aren't declared.
   */
  ofPersistent(step: PlannedStep, countRuns: (step: PlannedStep) => number): Facts {
    const {inputs} = this;
    const facts = this.ofDeclaration(step);

    for (const other of inputs.findUpstream(step).steps) {
      const {outputs, reference} = inputs.declare(other);
      facts.set(`the result of ${reference}`, outputs.isEmpty ? `${countRuns(other)}` : inputs.readOutputs(other));
    }

    const services = inputs.declare(step).listServiceWorkspaces().filter(workspace => workspace !== step.workspace);
    this.addWorkspaces(facts, step, reachableFrom(services, inputs.packages.getWorkspaceDependencies));

    facts.set(`a dependency in yarn.lock`, inputs.packages.digestWorkspace(step.workspace));
    return facts;
  }

  isOutput(name: string): boolean {
    return this.producers.some(({outputs}) => outputs.matches(name));
  }

  private ofDeclaration(step: PlannedStep): Facts {
    const facts: Facts = new Map();

    facts.set(`the declaration`, digestText(JSON.stringify([step.meta, step.env, step.cwd])));
    facts.set(`a file of its inputs`, this.inputs.tree.readMatches(this.inputs.declare(step).inputs, name => this.isOutput(name)));

    return facts;
  }

  private addWorkspaces(facts: Facts, step: PlannedStep, workspaces: Set<Workspace>): void {
    const {inputs: globs} = this.inputs.declare(step);

    for (const workspace of workspaces) {
      const files = this.readSources(workspace);
      const kept = globs.excluded.length === 0 ? files : files.without(name => globs.excludes(name));

      facts.set(`a file of ${workspace.relativeCwd}`, kept);
    }

    facts.set(`a dependency in yarn.lock`, this.inputs.packages.digestWorkspaces(workspaces));
  }

  private readSources(workspace: Workspace): FileSet {
    if (!this.sources.has(workspace)) {
      const {relativeCwd} = workspace;

      const nearby = this.producers.filter(({outputs}) => outputs.bases.some(base => areNested(base, relativeCwd)));
      const {visible} = this.inputs.sources.read(relativeCwd, {isShallow: true});

      this.sources.set(workspace, visible.without(name => nearby.some(({outputs}) => outputs.matches(name))));
    }

    return this.sources.get(workspace)!;
  }
}

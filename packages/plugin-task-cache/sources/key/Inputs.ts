import {areNested, isWithin, joinName} from '@yarn-skein/core/files/names';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import type {PlannedStep} from '@yarn-skein/core/run/plannedSteps';
import type {Project, Workspace} from '@yarnpkg/core';

import type {FileSet} from '../files/FileSet';
import {SourceReader} from '../files/SourceReader';
import {isBuildInfo, WorkTree} from '../files/WorkTree';

import {Declaration} from './Declaration';
import {PackageGraph} from './PackageGraph';

/** The steps and the workspaces that a step depends on. */
export interface Upstream {
  /** The steps that it depends on, however indirectly. */
  steps: Set<PlannedStep>;
  /** Its own workspace and those inside it, the ones that they depend on, and those of its services and of `steps`. */
  workspaces: Set<Workspace>;
  /** The other workspaces for which some of `steps` declare outputs. */
  built: Set<Workspace>;
}

/** Reads what the steps of one plan depend on, and shares the work among them. */
export class Inputs {
  readonly packages: PackageGraph;
  readonly sources: SourceReader;

  /** In a dry run: the outputs that steps would restore. */
  readonly expectedOutputs = new Map<PlannedStep, FileSet>();

  private readonly declarations = new Map<PlannedStep, Declaration>();

  private constructor(readonly project: Project, readonly tree: WorkTree) {
    this.packages = new PackageGraph(project);
    this.sources = new SourceReader(tree);
  }

  static async open(project: Project): Promise<Inputs> {
    return new Inputs(project, await WorkTree.open(project));
  }

  /** Keeps the digests that were computed, for the next run. */
  saveDigests(): void {
    try {
      this.tree.makeStateFolder();
      this.tree.saveDigests();
      this.sources.saveDigests();
    } catch {
      // In a checkout that can't be written to, the next run reads the files again.
    }
  }

  declare(step: PlannedStep): Declaration {
    if (!this.declarations.has(step))
      this.declarations.set(step, new Declaration(step, this.tree));

    return this.declarations.get(step)!;
  }

  findUpstream(step: PlannedStep): Upstream {
    const {workspace} = step;
    const declaration = this.declare(step);

    const steps = reachableFrom(step.dependencies, other => other.dependencies);
    const built = new Set<Workspace>();

    const services = declaration.listServiceWorkspaces();
    const inner = workspace.workspacesCwds.size === 0 ? [] : workspace.getRecursiveWorkspaceChildren();
    const starts = new Set([workspace, ...inner, ...services]);

    for (const other of steps) {
      starts.add(other.workspace);

      if (other.workspace !== workspace && !this.declare(other).outputs.isEmpty)
        built.add(other.workspace);
    }

    // The observer doesn't see into a service, which may run from its sources. So its outputs can't stand for those.
    for (const other of reachableFrom(services, this.packages.getWorkspaceDependencies))
      built.delete(other);

    return {steps, built, workspaces: reachableFrom(starts, this.packages.getWorkspaceDependencies)};
  }

  /** The files of a workspace that count for a step: not its own outputs, nor what its `inputs` remove. */
  readSources(declaration: Declaration, folder: string, options?: {isShallow: boolean}): FileSet {
    const {inputs, outputs} = declaration;
    const {visible} = this.sources.read(folder, options);

    const mayRemove = [...inputs.excluded, ...outputs.included].some(({base}) => areNested(base, folder));
    return mayRemove ? visible.without(name => declaration.leavesOut(name)) : visible;
  }

  /** The workspaces whose files aren't among those of the step's own. */
  listOtherWorkspaces({folder}: Declaration, {workspaces}: Upstream): Array<Workspace> {
    return [...workspaces].filter(({relativeCwd}) => !isWithin(relativeCwd, folder));
  }

  readOutputs(step: PlannedStep): FileSet {
    const {outputs, reference} = this.declare(step);

    return this.expectedOutputs.get(step) ?? this.tree.memory.remember(`outputs ${reference}`, outputs.bases, () => {
      return this.tree.readMatches(outputs, isBuildInfo);
    });
  }

  readManifest({relativeCwd}: Workspace): FileSet {
    const name = joinName(relativeCwd, `package.json`);
    return this.tree.memory.remember(`manifest ${name}`, [name], () => this.tree.readFiles([name]));
  }

  readRootEnvFiles(): FileSet {
    return this.tree.memory.remember(`env files`, [`.`], () => {
      const names = this.tree.readFolder(`.`).map(({name}) => name);
      return this.tree.readFiles(names.filter(name => name.startsWith(`.env`)));
    });
  }
}

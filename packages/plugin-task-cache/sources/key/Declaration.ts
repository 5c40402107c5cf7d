import {makeWorkspaceMatcher, splitReference} from '@yarn-skein/core/config/workspaceGlob';
import {SkeinError} from '@yarn-skein/core/errors';
import {Globs} from '@yarn-skein/core/files/Globs';
import {isOutside, isWithin, joinName} from '@yarn-skein/core/files/names';
import type {PlannedStep} from '@yarn-skein/core/run/plannedSteps';
import type {Workspace} from '@yarnpkg/core';

import type {WorkTree} from '../files/WorkTree';

/** What a step says about its files. */
export class Declaration {
  /** The name of its workspace's folder. */
  readonly folder: string;
  /** `folder#name`. It's the same wherever the run was started, unlike the step's label. */
  readonly reference: string;
  readonly inputs: Globs;
  readonly outputs: Globs;

  constructor(readonly step: PlannedStep, private readonly tree: WorkTree) {
    this.folder = step.workspace.relativeCwd;
    this.reference = `${this.folder}#${step.name}`;
    this.inputs = new Globs(this.folder, step.meta?.inputs ?? []);
    this.outputs = new Globs(this.folder, step.meta?.outputs ?? []);
  }

  /** A file in node_modules is only an output if a glob names that folder. */
  isOutput(name: string): boolean {
    if (!this.outputs.matches(name))
      return false;

    const reserved = this.tree.findReserved(name);
    return reserved === undefined || this.outputs.bases.some(base => isWithin(base, reserved));
  }

  /** Whether a file stays out of the key, because the step makes it or a `!` in its `inputs` removes it. */
  leavesOut(name: string): boolean {
    return this.outputs.matches(name) || this.inputs.excludes(name);
  }

  /** The workspaces whose scripts it needs as services. */
  listServiceWorkspaces(): Array<Workspace> {
    const {workspace, meta} = this.step;

    return (meta?.services ?? []).flatMap(reference => {
      const {workspacePart} = splitReference(reference);
      return workspacePart === null ? [workspace] : workspace.project.workspaces.filter(makeWorkspaceMatcher(workspacePart));
    });
  }

  /** Outputs get deleted, so globs that reach too far are refused. */
  checkOutputs(): void {
    const {outputs, tree, folder} = this;

    const refuse = (problem: string): never => {
      const fix = `Name only what "${this.step.label}" makes, such as "dist/**"`;
      throw new SkeinError(`${this.step.locate(`outputs`)}: ${problem}. ${fix}.`);
    };

    for (const base of outputs.bases) {
      const reserved = tree.findReserved(base);

      if (isOutside(base))
        refuse(`${base} is outside the project`);
      // A folder inside node_modules may be an output, as that of a generated client is.
      if (reserved !== undefined && (reserved === base || !reserved.endsWith(`node_modules`)))
        refuse(`${reserved} can't be an output`);
    }

    const staysInside = folder !== `.` && outputs.bases.every(base => base !== folder && isWithin(base, folder));
    const mayHoldWorkspace = !staysInside || this.step.workspace.workspacesCwds.size > 0;

    for (const other of mayHoldWorkspace ? tree.workspaceFolders : [])
      if (outputs.matches(joinName(other, `package.json`)))
        refuse(`${joinName(other, `package.json`)} can't be an output, since outputs are deleted before the step runs`);
  }
}

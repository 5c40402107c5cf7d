import {locateField} from '@yarn-skein/core/config/fields';
import type {Workspace} from '@yarnpkg/core';

import {NO_INPUTS} from './inputs';
import {PlanHistory} from './PlanHistory';
import type {PlanPosition} from './PlannedRuns';
import type {EnclosingTask, PlanNode, StepInputs} from './types';

/** What a step inherits from the tasks around it. */
export interface PlanContext extends PlanPosition {
  workspace: Workspace;
  /** The innermost task on the way to the step. */
  task: EnclosingTask | null;
  /** The workspace in whose package.json the step is written; null on the command line. */
  source: Workspace | null;
  /** The task or the script in whose definition or entry the step is written. */
  ownName: string | null;
  inputs: StepInputs;
  allowShell: boolean;
  /** The step comes from an entry whose key is a glob, so the workspace may lack it. */
  isLenient: boolean;
  /** How many names of this workspace lead here. A chain of workspaces may be of any length. */
  depth: number;
  /** Steps that an enclosing serial list has named before, and the `firstUsableRun` of their second mention. */
  repeats: Map<string, number>;
  /** Collects the steps of an object that has `interactive`, by each name that the field may call them. */
  stepsByName: Map<string, PlanNode> | null;
}

/** The context of the command line. */
export function makeRootContext(workspace: Workspace): PlanContext {
  return {
    workspace,
    task: null,
    source: null,
    ownName: null,
    inputs: NO_INPUTS,
    allowShell: false,
    isLenient: false,
    depth: 0,
    repeats: new Map(),
    stepsByName: null,
    history: PlanHistory.EMPTY,
    asPrerequisite: false,
    firstUsableRun: 0,
  };
}

/** What leads an error message about a step. */
export function locate({source}: PlanContext, path: string): string {
  return source === null ? `Can't run that` : locateField(source, path);
}

/** A task's `cwd` is a folder of its own workspace, so the scripts of others run where they always do. */
export function moveTo(workspace: Workspace, context: PlanContext): PlanContext {
  return workspace === context.workspace ? context : {...context, workspace, depth: 0, inputs: {...context.inputs, cwd: null}};
}

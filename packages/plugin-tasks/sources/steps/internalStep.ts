import type {Step} from '@yarn-skein/core/run/types';
import type {Workspace} from '@yarnpkg/core';

/** A step that users don't see. */
export function makeInternalStep(workspace: Workspace, run: Step[`run`]): Step {
  return {label: ``, workspace, needs: [], after: [], internal: true, run};
}

/** A step that only stands for those that it waits for. */
export function makeJoin(workspace: Workspace): Step {
  return {...makeInternalStep(workspace, async () => 0), isJoin: true};
}

import type {Step} from '@yarn-skein/core/run/types';
import type {Workspace} from '@yarnpkg/core';

/** A step that users don't see. With nothing to run, it only stands for those that it waits for. */
export function makeInternalStep(workspace: Workspace, run: Step[`run`] = async () => 0): Step {
  return {label: ``, workspace, needs: [], after: [], internal: true, run};
}

import {isRunningAbove} from '@yarn-skein/core/scripts/callers';
import {judgeWorkspaces, type Objection} from '@yarn-skein/core/selection/filters';
import type {SelectionContext} from '@yarn-skein/core/selection/selectors';
import type {Workspace} from '@yarnpkg/core';

import type {InnerCommand} from './InnerCommand';
import {getStockBehavior} from './stockBehavior';

export interface FilteredWorkspaces {
  workspaces: Array<Workspace>;
  /** Those that would have been kept if they had the script. */
  missing: Array<Workspace>;
}

function describeObjection(objection: Objection): string {
  switch (objection) {
    case `include`: return `it doesn't match the --include filter`;
    case `exclude`: return `it matches the ${getStockBehavior().namesExcludeFlag ? `--exclude` : `--include`} filter`;
    case `private`: return `it's a private workspace and --no-private was set`;
  }
}

/** Selects workspaces, and drops those in which there is nothing to run. */
export async function filterWorkspaces(context: SelectionContext, command: InnerCommand): Promise<FilteredWorkspaces> {
  const {project, cwdWorkspace, explain} = context;
  const {scriptName} = command;

  const filtered: FilteredWorkspaces = {workspaces: [], missing: []};

  for (const [workspace, objection] of await judgeWorkspaces(context)) {
    if (!await command.existsIn(workspace)) {
      explain?.(`Excluding ${workspace.relativeCwd} because it doesn't have a "${scriptName}" script`);

      if (objection === null)
        filtered.missing.push(workspace);
    } else if (workspace === cwdWorkspace && scriptName === project.configuration.env.npm_lifecycle_event) {
      // Left out without a word, as in stock Yarn: `"lint": "yarn workspaces foreach -A run lint"` would call itself forever.
    } else if (objection !== null) {
      explain?.(`Excluding ${workspace.relativeCwd} because ${describeObjection(objection)}`);
    } else if (scriptName !== null && isRunningAbove(command.findOwner(workspace), scriptName)) {
      explain?.(`Excluding ${workspace.relativeCwd} because its "${scriptName}" script is what has started this command`);
    } else {
      filtered.workspaces.push(workspace);
    }
  }

  return filtered;
}

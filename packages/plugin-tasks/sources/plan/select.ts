import {hasSelectors, type Selectors} from '@yarn-skein/core/selection/selectors';
import type {Workspace} from '@yarnpkg/core';
import type {Writable} from 'stream';

import type {Selection} from './targets';

/** Applies `-A`, `--affected` and the like. Null if no selector is set, and the names are the current workspace's. */
export async function select(workspace: Workspace, selectors: Selectors, stderr: Writable): Promise<Selection | null> {
  if (!hasSelectors(selectors))
    return null;

  const {selectAndFilter, takeShard} = await import(`@yarn-skein/core/selection/filters`);
  const {shard, since, affected} = selectors;

  const selected = new Set(await selectAndFilter({project: workspace.project, cwdWorkspace: workspace, selectors, stderr, explain: null}));

  return {
    pick: candidates => {
      const kept = candidates.filter(candidate => selected.has(candidate));
      return shard === undefined ? kept : takeShard(kept, shard, null);
    },
    mayBeEmpty: Boolean(since || affected || shard),
  };
}

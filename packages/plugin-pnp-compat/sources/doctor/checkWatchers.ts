import {reachableFrom} from '@yarn-skein/core/graph/traverse';

import type {PnpInstance} from '../PnpGraph';

import type {Examination, Finding} from './Finding';

const WATCHER_PACKAGES = [`vite`, `vitest`, `@parcel/watcher`, `parcel`];
const WATCHER_COMMANDS = new Map([
  [`node --watch`, /\b(?:node|tsx)\b[^&|;]*\s--watch(?![\w-])/],
  [`tsx watch`, /\btsx\s+watch\b/],
]);

function listWatchers({dependencies, workspace}: PnpInstance, {sources}: Examination): Array<string> {
  const scripts = Object.values(workspace!.manifest.raw.scripts ?? {}).map(String);

  return [
    ...WATCHER_PACKAGES.filter(name => dependencies.has(name)),
    ...[...WATCHER_COMMANDS].filter(([, pattern]) => scripts.some(script => pattern.test(script))).map(([name]) => name),
    ...sources.get(workspace!)!.callsPromisesWatch ? [`fs.promises.watch`] : [],
  ];
}

function listVirtualWorkspaces(workspaces: Iterable<PnpInstance>): Array<string> {
  const reached = reachableFrom(workspaces, ({dependencies}) => [...dependencies.values()].filter(({isSoft}) => isSoft));

  return [...new Set([...reached].filter(({isVirtual}) => isVirtual).map(({name}) => name))];
}

export function* checkWatchers(examination: Examination): Iterable<Finding> {
  const {graph} = examination;
  if (graph.project.configuration.get(`pnpWatchFix`))
    return;

  for (const workspace of graph.workspaces.values()) {
    const watchers = listWatchers(workspace, examination);
    if (watchers.length === 0)
      continue;

    // A watcher in the root is usually run on every workspace.
    const missed = listVirtualWorkspaces(workspace === graph.root ? graph.workspaces.values() : [workspace]);

    if (missed.length > 0) {
      yield {
        check: `virtual-workspace-watcher`,
        subject: workspace.name,
        message: `${workspace.name} uses ${watchers.join(` and `)}, `
          + `which can miss edits to workspaces with peer dependencies: ${missed.join(`, `)}.`,
        fix: `Set pnpWatchFix: true in .yarnrc.yml`,
        edit: {keys: [`pnpWatchFix`], value: `true`},
      };
    }
  }
}

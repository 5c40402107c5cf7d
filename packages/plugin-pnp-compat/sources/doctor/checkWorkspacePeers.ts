import {getTypesName} from '@yarn-skein/core/config/packageNames';
import {structUtils} from '@yarnpkg/core';

import {TYPESCRIPT_FILE, withPackageFiles} from '../PackageFiles';
import type {PnpInstance} from '../PnpGraph';
import {getWorkspaceView} from '../view/visibility';

import {type Examination, type Finding, formatAddCommand} from './Finding';

function hasOwnTypes(pkg: PnpInstance | undefined): boolean {
  if (pkg === undefined)
    return false;

  return pkg.workspace !== null || withPackageFiles(pkg, ({names}) => names.some(name => TYPESCRIPT_FILE.test(name)));
}

export function* checkPeerTypes({graph, sources, view}: Examination): Iterable<Finding> {
  for (const [workspace, pkg] of graph.workspaces) {
    const {imports, ambientModules} = sources.get(workspace)!;
    const visible = view === null ? pkg.dependencies : new Map([...graph.root.dependencies, ...getWorkspaceView(graph, pkg)]);

    for (const peer of workspace.manifest.peerDependencies.values()) {
      const name = structUtils.stringifyIdent(peer);
      const typesName = getTypesName(name);

      const use = imports.find(found => found.name === name && found.isTypeScript && !ambientModules.has(found.specifier));
      if (use === undefined || visible.has(typesName) || hasOwnTypes(visible.get(name)))
        continue;

      const installed = visible.get(name) ?? graph.findHoisted(name);
      const missing = installed === undefined || hasOwnTypes(installed) ? `${name}@${peer.range}` : typesName;

      yield {
        check: `peer-without-types`,
        subject: pkg.name,
        message: `${pkg.name} imports its peer ${name} (in ${use.file}), but has no types for it.`,
        fix: `Run ${formatAddCommand(workspace, `--dev`, missing)}`,
      };
    }
  }
}

/** Plug'n'Play gives a workspace the peers of each of its dependents. The types view can only give it one set. */
export function* checkPeerConflicts({graph, view}: Examination): Iterable<Finding> {
  const describe = (pkg: PnpInstance): string => `${pkg.name}@${graph.getDescription(pkg).version}`;

  for (const pkg of view === null ? [] : graph.workspaces.values()) {
    for (const [name, shown] of getWorkspaceView(graph, pkg)) {
      const hasOtherRelease = ({dependencies}: PnpInstance): boolean => (dependencies.get(name) ?? shown).release !== shown.release;

      const other = graph.getSiblings(pkg).find(instance => instance.peers.has(name) && hasOtherRelease(instance));
      if (other === undefined)
        continue;

      yield {
        check: `view-peer-conflict`,
        subject: pkg.name,
        message: `In the types view, ${pkg.name} always has ${describe(shown)}, `
          + `but ${other.dependents[0].name} runs it with ${describe(other.dependencies.get(name)!)}.`,
        fix: `Depend on one version of ${name} in ${pkg.name} and in its dependents`,
      };
    }
  }
}

/** In the types view, a workspace has its dependents' peers even when it's on its own. */
export function* checkBorrowedPeers({graph, view}: Examination): Iterable<Finding> {
  for (const [workspace, pkg] of view === null ? [] : graph.workspaces) {
    for (const [name, shown] of getWorkspaceView(graph, pkg)) {
      if (shown === pkg || pkg.dependencies.has(name))
        continue;

      yield {
        check: `view-borrowed-peer`,
        subject: pkg.name,
        message: `${pkg.name} has its peer ${name} in the types view, but not when its own scripts run.`,
        fix: `Run ${formatAddCommand(workspace, `--dev`, name)}`,
      };
    }
  }
}

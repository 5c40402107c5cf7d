// Which packages the view shows to whom, and under which names.
import {getTypesName} from '@yarn-skein/core/config/packageNames';

import type {PnpGraph, PnpInstance} from '../PnpGraph';

/** What the compiler may import by itself, for a package that ships TypeScript sources. */
const IMPLIED_IMPORTS = [`tslib`, `react`];

/**
 * A workspace has one folder, however many instances Plug'n'Play gives it. A peer that it doesn't
 * also depend on is the one that its first dependent provides.
 */
export function getWorkspaceView(graph: PnpGraph, workspace: PnpInstance): Map<string, PnpInstance> {
  const visible = new Map(workspace.dependencies);

  for (const instance of graph.getSiblings(workspace))
    for (const [name, dependency] of instance.dependencies)
      if (instance.peers.has(name) && !visible.has(name))
        visible.set(name, dependency);

  if (workspace !== graph.root && workspace.workspace?.manifest.name && !visible.has(workspace.name))
    visible.set(workspace.name, workspace);

  return visible;
}

/**
 * A package sees what its types import, which leaves out most of a project. Types often import what
 * their package doesn't declare, and then get what a node_modules install would have hoisted.
 */
export function getPackageView(graph: PnpGraph, pkg: PnpInstance, imports: Array<string>): Map<string, PnpInstance> {
  const visible = new Map<string, PnpInstance>();
  const imported = [...imports, ...IMPLIED_IMPORTS.filter(name => pkg.dependencies.has(name))];

  for (const name of imported.flatMap(name => [name, getTypesName(name)])) {
    const dependency = pkg.dependencies.get(name) ?? graph.findHoisted(name);
    if (dependency !== undefined && name !== pkg.name)
      visible.set(name, dependency);
  }

  return visible;
}

export function isDirectDependency({dependents}: PnpInstance): boolean {
  return dependents.some(({workspace}) => workspace !== null);
}

/** Whether emitted declarations may refer to a package by its name, from workspaces that don't depend on it. */
export function isNameable(graph: PnpGraph, pkg: PnpInstance): boolean {
  const isIndirect = pkg.dependents.some(dependent => dependent.dependents.length > 0);
  if (!isIndirect || pkg.dependents.some(dependent => dependent.dependencies.get(pkg.name) !== pkg))
    return false;

  // The name must mean this release to every workspace that can import it.
  const direct = graph.getInstances(pkg.name).filter(isDirectDependency);
  return (direct.length > 0 ? direct : [graph.findHoisted(pkg.name)!]).every(({release}) => release === pkg.release);
}

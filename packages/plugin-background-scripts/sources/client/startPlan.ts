import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {getWorkspaceName, resolveReference} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {Workspace} from '@yarnpkg/core';

import {checkCombination, type Definition, locateScript, readDefinition, readScriptNames} from '../definition';

import {type DefinedTarget, makeTarget} from './selection';

export interface PlannedScript extends DefinedTarget {
  definition: Definition;
  dependencies: Array<DefinedTarget>;
  /** Ordinary scripts and tasks. */
  prerequisites: Array<DefinedTarget>;
}

function planScript(from: Workspace | null, target: DefinedTarget): PlannedScript {
  const script: PlannedScript = {...target, definition: readDefinition(target.workspace, target.name), dependencies: [], prerequisites: []};
  checkCombination(target.workspace, target.name, script.definition);

  for (const [index, reference] of (script.definition.dependsOn ?? []).entries()) {
    const origin = locateScript(target.workspace, target.name, `.dependsOn[${index}]`);
    const {workspace, name} = resolveReference(target.workspace, reference, origin);

    const backgroundNames = readScriptNames(workspace);
    const scriptNames = [...workspace.manifest.scripts.keys()];

    if (!backgroundNames.includes(name) && !scriptNames.includes(name)) {
      const hint = didYouMean(name, [...backgroundNames, ...scriptNames]);
      throw new SkeinError(`${origin}: ${getWorkspaceName(workspace)} has no background script, script or task "${name}".${hint}`);
    }

    script[backgroundNames.includes(name) ? `dependencies` : `prerequisites`].push(makeTarget(from, workspace, name));
  }

  return script;
}

/** Checks the scripts and all that they depend on, and puts them in the order to start in. */
export function planStart(from: Workspace | null, targets: Array<DefinedTarget>): Array<PlannedScript> {
  const scripts = new Map<string, PlannedScript>();

  const get = (target: DefinedTarget): PlannedScript => {
    if (!scripts.has(target.id))
      scripts.set(target.id, planScript(from, target));

    return scripts.get(target.id)!;
  };

  const {order, cycle} = sortTopologically(targets.map(get), script => script.dependencies.map(get));
  if (cycle !== null) {
    const origin = locateScript(cycle[0].workspace, cycle[0].name, `.dependsOn`);
    const path = cycle.map(({label}) => label).join(` → `);

    throw new SkeinError(`${origin}: background scripts can't form a cycle: ${path}. Remove one of these links.`);
  }

  return order;
}

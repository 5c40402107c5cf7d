import {isPlainObject} from '@yarn-skein/core/config/fields';
import {Globs} from '@yarn-skein/core/files/Globs';
import type {Project, Workspace} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

import {listEntriesFor, matchesName} from './keys';

/** A glob from the project's root, or from a folder above the workspace. */
const OUTSIDE_GLOB = /^(\/|\.\.\/)./;

/** The `inputs` of an entry or a task, and those of the steps inside it. Nothing has been validated yet. */
function listInputLists(definition: unknown): Array<Array<string>> {
  if (Array.isArray(definition))
    return definition.flatMap(listInputLists);
  if (!isPlainObject(definition))
    return [];

  const {inputs, run, serial, parallel} = definition;
  const own = [inputs].flat().filter(glob => typeof glob === `string`);

  return [own, ...listInputLists([run, serial, parallel])];
}

/** Each `inputs` of a workspace's scripts and tasks that reaches outside its folder, without the globs that stay inside. */
function listOutsideInputs(workspace: Workspace): Array<Globs> {
  const {scripts, raw: {tasks}} = workspace.manifest;

  const entries = listEntriesFor(workspace).filter(entry => [...scripts.keys()].some(name => matchesName(entry, name)));
  const definitions = [...entries.map(({value}) => value), ...Object.values(isPlainObject(tasks) ? tasks : {})];

  return listInputLists(definitions).flatMap(inputs => {
    const outside = inputs.filter(glob => OUTSIDE_GLOB.test(glob));
    const exclusions = inputs.filter(glob => glob.startsWith(`!`));

    return outside.length === 0 ? [] : [new Globs(workspace.relativeCwd, [...outside, ...exclusions])];
  });
}

/** A change to a shared tsconfig.json affects the workspaces that list it in `inputs`. */
export function addAffectedWorkspaces(project: Project, files: Array<PortablePath>, affected: Set<Workspace>): void {
  const paths = files.map(file => ppath.relative(project.cwd, file));
  const hasChanged = (globs: Globs): boolean => paths.some(path => globs.matches(path));

  for (const workspace of project.workspaces)
    if (listOutsideInputs(workspace).some(hasChanged))
      affected.add(workspace);
}

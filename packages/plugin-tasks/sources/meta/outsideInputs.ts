import {isPlainObject} from '@yarn-skein/core/config/fields';
import {miscUtils, type Project, type Workspace} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

import {listEntriesFor, matchesName} from './keys';

/** The `inputs` of a workspace's scripts and tasks that reach outside its folder, as globs from the project's root. */
function listOutsideInputs(workspace: Workspace): Array<string> {
  const {scripts, raw: {tasks}} = workspace.manifest;

  const entries = listEntriesFor(workspace).filter(entry => [...scripts.keys()].some(name => matchesName(entry, name)));
  const definitions = [...entries.map(({value}) => value), ...Object.values(isPlainObject(tasks) ? tasks : {})];
  const globs = definitions.flatMap(definition => isPlainObject(definition) ? definition.inputs : []);

  return globs.flatMap(glob => {
    if (typeof glob !== `string` || !/^(\/|\.\.\/)./.test(glob))
      return [];

    return glob.startsWith(`/`) ? glob.slice(1) : ppath.join(workspace.relativeCwd, glob as PortablePath);
  });
}

/** A change to a shared tsconfig.json affects the workspaces that list it in `inputs`. */
export function addAffectedWorkspaces(project: Project, files: Array<PortablePath>, affected: Set<Workspace>): void {
  const paths = files.map(file => ppath.relative(project.cwd, file));
  const verdicts = new Map<string, boolean>();

  const hasChanged = (glob: string): boolean => miscUtils.getFactoryWithDefault(verdicts, glob, () => {
    const expression = new RegExp(miscUtils.buildIgnorePattern([glob, `${glob.replace(/\/$/, ``)}/**`])!);
    return paths.some(path => expression.test(path));
  });

  for (const workspace of project.workspaces)
    if (listOutsideInputs(workspace).some(hasChanged))
      affected.add(workspace);
}

import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {type Project, structUtils, type Workspace} from '@yarnpkg/core';

import {type Note, readTurboConfig, type TurboConfig, type TurboTask} from './turboConfig';

const INHERITED = `$TURBO_EXTENDS$`;

/** A package's arrays replace those that it extends, unless they ask for them. */
function extend(base: TurboTask | undefined, own: TurboTask): TurboTask {
  const inherited: Record<string, unknown> = own.extends === false ? {} : {...base};

  const fields = Object.entries(own).map(([field, value]) => {
    return [field, Array.isArray(value) ? value.flatMap(item => item === INHERITED ? inherited[field] ?? [] : [item]) : value];
  });

  return {...inherited, ...Object.fromEntries(fields)};
}

/** All the Turborepo files of a project, and what Turborepo makes of them. */
export class TurboProject {
  readonly root: TurboConfig;
  private readonly configs = new Map<Workspace, TurboConfig>();

  constructor(readonly project: Project, note: Note) {
    const root = readTurboConfig(project.topLevelWorkspace, note);
    if (root === null)
      throw new SkeinError(`There is no turbo.json or turbo.jsonc beside the project's package.json, so there is nothing to migrate.`);

    this.root = root;

    for (const workspace of project.workspaces.filter(workspace => workspace !== project.topLevelWorkspace)) {
      const config = readTurboConfig(workspace, note);
      if (config !== null)
        this.configs.set(workspace, config);
    }
  }

  /** With no other workspace, the tasks are the root's own. */
  get isSinglePackage(): boolean {
    return this.project.workspaces.length === 1;
  }

  findPackage(name: string): Workspace | null {
    const ident = structUtils.tryParseIdent(name);
    return name === `//` ? this.project.topLevelWorkspace : ident && this.project.tryWorkspaceByIdent(ident);
  }

  /** What the root's file says of a task in a workspace. `pkg#build` replaces `build` whole. */
  getRootDefinition(workspace: Workspace, name: string): TurboTask | undefined {
    const {tasks} = this.root;

    if (workspace === this.project.topLevelWorkspace)
      return tasks.get(`//#${name}`) ?? (this.isSinglePackage ? tasks.get(name) : undefined);

    return tasks.get(`${getWorkspaceName(workspace)}#${name}`) ?? tasks.get(name);
  }

  getDefinition(workspace: Workspace, name: string): TurboTask | undefined {
    const layers = this.listConfigs(workspace).flatMap(({tasks}) => tasks.get(name) ?? []);
    return layers.reduce<TurboTask | undefined>(extend, this.getRootDefinition(workspace, name));
  }

  /** A workspace's own file, after those of the packages that it extends. */
  listConfigs(workspace: Workspace, seen = new Set<Workspace>()): Array<TurboConfig> {
    const config = this.configs.get(workspace);
    if (config === undefined || seen.has(workspace))
      return [];

    seen.add(workspace);

    const bases = config.extends.flatMap(name => {
      const base = this.findPackage(name);
      if (base === null)
        throw new SkeinError(`${config.file}, extends: there is no workspace "${name}". Name "//" or another package.`);

      return this.listConfigs(base, seen);
    });

    return [...bases, config];
  }
}

import {fieldPath} from '@yarn-skein/core/config/fields';
import {splitReference} from '@yarn-skein/core/config/workspaceGlob';
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import type {ScriptMeta} from '@yarn-skein/core/run/plannedSteps';
import {miscUtils, type Workspace} from '@yarnpkg/core';
import {isDeepStrictEqual} from 'util';

import {TaskConverter} from './TaskConverter';
import type {Note} from './turboConfig';
import type {TurboProject} from './TurboProject';

/** What undoes each field of a less specific entry. */
const NEUTRAL: ScriptMeta = {
  description: ``, dependsOn: [], outputs: [], inputs: [], inputEnv: [], cache: true, clean: true, persistent: false,
};

export type Entries = Map<string, ScriptMeta>;

/** Entries merge field by field, so one that stands for a whole definition has to undo what it doesn't set. */
function override(base: ScriptMeta | undefined, meta: ScriptMeta): ScriptMeta {
  const differs = (field: keyof ScriptMeta): boolean => base?.[field] !== undefined && !isDeepStrictEqual(base[field], NEUTRAL[field]);
  const undone = Object.entries(NEUTRAL).filter(([field]) => !(field in meta) && differs(field as keyof ScriptMeta));

  return {...meta, ...Object.fromEntries(undone)};
}

/** Decides which entries of `scriptsMeta` stand for Turborepo's tasks, and in which package.json each goes. */
export class Converter {
  /** By the workspace whose package.json they go into. */
  private readonly entries = new Map<Workspace, Entries>();
  private readonly root: Workspace;
  private readonly packages: Array<Workspace>;
  private readonly tasks: TaskConverter;

  constructor(private readonly turbo: TurboProject, private readonly note: Note) {
    const {topLevelWorkspace, workspaces} = turbo.project;

    this.root = topLevelWorkspace;
    this.packages = turbo.isSinglePackage ? workspaces : workspaces.filter(workspace => workspace !== topLevelWorkspace);
    this.tasks = new TaskConverter(turbo, note);
  }

  convert(): Map<Workspace, Entries> {
    const {root, turbo} = this;
    const keys = [...turbo.root.tasks.keys()];

    for (const name of keys.filter(key => !key.includes(`#`)))
      this.addGeneralEntry(name);
    for (const key of keys.filter(key => key.includes(`#`)))
      this.addSpecificEntry(key);
    for (const workspace of this.packages.filter(workspace => workspace !== root))
      this.addOwnEntries(workspace);

    this.allowMissingScripts();
    this.noteUndefinedTasks();

    return this.entries;
  }

  private getEntries(owner: Workspace): Entries {
    return miscUtils.getMapWithDefault(this.entries, owner);
  }

  private getKey(workspace: Workspace, name: string): string {
    return workspace === this.root ? name : `${getWorkspaceName(workspace)}#${name}`;
  }

  private locate(key: string): string {
    return `${this.turbo.root.file}, ${fieldPath(`tasks`, key)}`;
  }

  private addGeneralEntry(name: string): void {
    const {packages, turbo} = this;

    const key = turbo.isSinglePackage ? name : `*#${name}`;
    const owners = packages.filter(({manifest}) => manifest.scripts.has(name));
    const meta = this.tasks.convert(turbo.root.tasks.get(name)!, owners, this.locate(name));

    this.getEntries(this.root).set(key, owners.length > 0 ? meta : {group: true, ...meta.dependsOn && {dependsOn: meta.dependsOn}});
  }

  private addSpecificEntry(key: string): void {
    const [packageName, name] = key.split(/#(.*)/s);

    const workspace = this.turbo.findPackage(packageName);
    if (workspace === null)
      return this.note(this.locate(key), `there is no workspace "${packageName}".`);

    const entries = this.getEntries(this.root);
    const meta = this.tasks.convert(this.turbo.root.tasks.get(key)!, [workspace], this.locate(key));

    entries.set(this.getKey(workspace, name), override(workspace === this.root ? undefined : entries.get(`*#${name}`), meta));
  }

  /** A package's own file becomes its own field, with only what differs from the root's. */
  private addOwnEntries(workspace: Workspace): void {
    const rootEntries = this.getEntries(this.root);
    const configs = this.turbo.listConfigs(workspace);

    for (const name of new Set(configs.flatMap(({tasks}) => [...tasks.keys()]))) {
      const place = `${configs.at(-1)!.file}, ${fieldPath(`tasks`, name)}`;
      const task = this.turbo.getDefinition(workspace, name)!;

      if (task.extends === false && Object.keys(task).length === 1)
        this.note(place, `a workspace can't opt out of a script that it has. Rename the script, or use --exclude.`);

      const inherited: ScriptMeta = {...rootEntries.get(`*#${name}`), ...rootEntries.get(this.getKey(workspace, name))};
      const fields = Object.entries(override(inherited, this.tasks.convert(task, [workspace], place)));
      const changed = fields.filter(([field, value]) => !isDeepStrictEqual(value, inherited[field as keyof ScriptMeta]));

      if (changed.length > 0)
        this.getEntries(workspace).set(name, Object.fromEntries(changed));
    }
  }

  /** Turborepo lets any task name a script that isn't there. Here that is taken for a slip, unless an entry says `group`. */
  private allowMissingScripts(): void {
    const {root, turbo} = this;
    const rootEntries = this.getEntries(root);

    const resolve = (from: Workspace | null, text: string): [Workspace | null, string] => {
      const {workspacePart, name} = splitReference(text);
      return [workspacePart === null ? from : turbo.findPackage(workspacePart === `.` ? `//` : workspacePart), name];
    };

    const allow = (workspace: Workspace | null, name: string): void => {
      if (workspace === null || workspace.manifest.scripts.has(name) || (workspace !== root && rootEntries.get(`*#${name}`)?.group))
        return;

      if (turbo.getDefinition(workspace, name) === undefined) {
        const place = `The dependency "${this.getKey(workspace, name)}"`;
        return this.note(place, `it's neither a script nor a task. Correct it, or take it out.`);
      }

      const isOwn = this.entries.get(workspace)?.has(name);
      const [entries, key] = isOwn ? [this.getEntries(workspace), name] : [rootEntries, this.getKey(workspace, name)];

      entries.set(key, {group: true, ...entries.get(key)});
    };

    for (const [owner, entries] of [...this.entries]) {
      for (const [key, {dependsOn = []}] of [...entries]) {
        const [workspace, name] = resolve(owner, key);
        allow(workspace, name);

        for (const text of dependsOn.filter(text => !text.startsWith(`^`)))
          allow(...resolve(workspace, text));
      }
    }
  }

  /** Turborepo only runs a script where it has a task for it, and Skein wherever the script is. */
  private noteUndefinedTasks(): void {
    const {turbo, packages} = this;

    const configs = [turbo.root, ...packages.flatMap(workspace => turbo.listConfigs(workspace))];
    const keys = configs.flatMap(({tasks}) => [...tasks.keys()]).filter(key => !key.startsWith(`//#`));

    for (const name of new Set(keys.map(key => key.replace(/^.*?#/, ``)))) {
      const others = packages.filter(workspace => workspace.manifest.scripts.has(name) && !turbo.getDefinition(workspace, name));

      if (others.length > 0) {
        const skipped = others.map(getWorkspaceName).join(`, `);
        this.note(`The task "${name}"`, `Turborepo skips the script in ${skipped}, but "*#${name}" runs it there too.`);
      }
    }
  }
}

import {fieldPath} from '@yarn-skein/core/config/fields';
import {splitReference} from '@yarn-skein/core/config/workspaceGlob';
import {getWorkspaceDependencies, getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import type {ScriptMeta} from '@yarn-skein/core/run/plannedSteps';
import {miscUtils, structUtils, type Workspace} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {isDeepStrictEqual} from 'util';

import type {Note, TurboTask} from './turboConfig';
import type {TurboProject} from './TurboProject';

/** Turborepo hashes these variables wherever the package is a dependency, without being told to. */
const FRAMEWORK_VARIABLES = {
  'next': `NEXT_PUBLIC_*`,
  'vite': `VITE_*`,
  'astro': `PUBLIC_*`,
  'nuxt': `NUXT_*`,
  'gatsby': `GATSBY_*`,
  'expo': `EXPO_PUBLIC_*`,
  'react-scripts': `REACT_APP_*`,
  '@vue/cli-service': `VUE_APP_*`,
};

/** What undoes each field of a less specific entry. */
const NEUTRAL: ScriptMeta = {description: ``, dependsOn: [], outputs: [], inputs: [], inputEnv: [], cache: true, clean: true, persistent: false};

export type Entries = Map<string, ScriptMeta>;

/** Entries merge field by field, so one that stands for a whole definition has to undo what it doesn't set. */
function override(base: ScriptMeta | undefined, meta: ScriptMeta): ScriptMeta {
  const differs = (field: keyof ScriptMeta): boolean => base?.[field] !== undefined && !isDeepStrictEqual(base[field], NEUTRAL[field]);
  const undone = Object.entries(NEUTRAL).filter(([field]) => !(field in meta) && differs(field as keyof ScriptMeta));

  return {...meta, ...Object.fromEntries(undone)};
}

function convertGlob(glob: string): string {
  return glob.replace(/^(!?)\$TURBO_ROOT\$\//, `$1/`);
}

/** Turns Turborepo's tasks into entries of `scriptsMeta`. */
export class Converter {
  /** By the workspace whose package.json they go into. */
  private readonly entries = new Map<Workspace, Entries>();
  private readonly root: Workspace;
  private readonly packages: Array<Workspace>;
  /** The workspaces that have both dependents and dependencies. */
  private readonly links: Array<Workspace>;

  constructor(private readonly turbo: TurboProject, private readonly note: Note) {
    const {topLevelWorkspace, workspaces} = turbo.project;

    this.root = topLevelWorkspace;
    this.packages = turbo.isSinglePackage ? workspaces : workspaces.filter(workspace => workspace !== topLevelWorkspace);

    const dependedOn = new Set(workspaces.flatMap(workspace => getWorkspaceDependencies(workspace)));
    this.links = [...dependedOn].filter(workspace => getWorkspaceDependencies(workspace).length > 0);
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
    const meta = this.convertTask(turbo.root.tasks.get(name)!, owners, this.locate(name));

    this.getEntries(this.root).set(key, owners.length > 0 ? meta : {group: true, ...meta.dependsOn && {dependsOn: meta.dependsOn}});
  }

  private addSpecificEntry(key: string): void {
    const [packageName, name] = key.split(/#(.*)/s);

    const workspace = this.turbo.findPackage(packageName);
    if (workspace === null)
      return this.note(this.locate(key), `there is no workspace "${packageName}".`);

    const entries = this.getEntries(this.root);
    const meta = this.convertTask(this.turbo.root.tasks.get(key)!, [workspace], this.locate(key));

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
      const fields = Object.entries(override(inherited, this.convertTask(task, [workspace], place)));
      const changed = fields.filter(([field, value]) => !isDeepStrictEqual(value, inherited[field as keyof ScriptMeta]));

      if (changed.length > 0)
        this.getEntries(workspace).set(name, Object.fromEntries(changed));
    }
  }

  /** @param owners The workspaces that the entry is for. */
  private convertTask(task: TurboTask, owners: Array<Workspace>, place: string): ScriptMeta {
    const {description, persistent} = task;

    // In version 1, variables are written among the dependencies.
    const dependsOn = (task.dependsOn ?? []).filter(text => !text.startsWith(`$`)).flatMap(text => this.convertDependency(text, place));
    const isCached = task.cache !== false && !persistent;

    return {
      ...description && {description},
      ...dependsOn.length > 0 && {dependsOn},
      ...persistent && {persistent},
      ...isCached ? this.convertCaching(task, owners, place) : {cache: false},
    };
  }

  private convertCaching(task: TurboTask, owners: Array<Workspace>, place: string): ScriptMeta {
    const {globalInputs, globalEnv} = this.turbo.root;
    const isVariable = (text: string): boolean => /^\$\w+$/.test(text);

    const fromRoot = globalInputs.filter(text => !isVariable(text)).map(glob => convertGlob(glob).replace(/^(!?)(\.?\/)?/, `$1/`));
    const inputs = [...this.convertInputs(task, place), ...task.dotEnv ?? [], ...fromRoot];

    const dependencies = new Set(owners.flatMap(({manifest}) => [...manifest.dependencies.values(), ...manifest.devDependencies.values()]));
    const names = new Set([...dependencies].map(structUtils.stringifyIdent));
    const inferred = Object.entries(FRAMEWORK_VARIABLES).filter(([name]) => names.has(name)).map(([, pattern]) => pattern);

    const written = [...task.dependsOn ?? [], ...globalInputs].filter(isVariable).map(text => text.slice(1));
    const inputEnv = [...new Set([...inferred, ...globalEnv, ...written, ...task.env ?? []])];

    const outputs = (task.outputs ?? []).map(convertGlob);

    // Skein deletes outputs before a step runs, but one such as CHANGELOG.md is a file that the step edits.
    const isEditedInPlace = (output: string): boolean => owners.some(({cwd}) => {
      const path = ppath.join(cwd, output as PortablePath);
      return xfs.existsSync(path) && xfs.statSync(path).isFile();
    });

    return {
      ...outputs.length > 0 ? {outputs} : {cache: true},
      ...outputs.some(isEditedInPlace) && {clean: false},
      ...inputs.length > 0 && {inputs},
      ...inputEnv.length > 0 && {inputEnv},
    };
  }

  private convertInputs({inputs = []}: TurboTask, place: string): Array<string> {
    const globs = inputs.filter(input => typeof input === `string`);

    if (globs.length < inputs.length)
      this.note(`${place}.inputs`, `only globs are carried over, and not inputs that are objects.`);
    else if (globs.length > 0 && !globs.includes(`$TURBO_DEFAULT$`))
      this.note(`${place}.inputs`, `these now add to the files that git sees, and don't replace them. Take others out with "!".`);

    return globs.filter(glob => glob !== `$TURBO_DEFAULT$`).map(convertGlob);
  }

  private convertDependency(text: string, place: string): Array<string> {
    // Turborepo's `^` only reaches direct dependencies. It comes to the same if each of those goes on to its own.
    if (text.startsWith(`^`)) {
      const isTransitive = this.links.every(workspace => this.turbo.getDefinition(workspace, text.slice(1))?.dependsOn?.includes(text));
      return [isTransitive ? text : `^#${text.slice(1)}`];
    }

    const [packageName, name] = text.split(/#(.*)/s);
    if (name === undefined)
      return [text];

    const workspace = this.turbo.findPackage(packageName);
    if (workspace === null)
      this.note(`${place}.dependsOn`, `there is no workspace "${packageName}", so "${text}" is left out.`);

    return workspace === null ? [] : [workspace === this.root ? `.#${name}` : text];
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

      if (turbo.getDefinition(workspace, name) === undefined)
        return this.note(`The dependency "${this.getKey(workspace, name)}"`, `it's neither a script nor a task. Correct it, or take it out.`);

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

      if (others.length > 0)
        this.note(`The task "${name}"`, `Turborepo skips the script in ${others.map(getWorkspaceName).join(`, `)}, but "*#${name}" runs it there too.`);
    }
  }
}

import {getWorkspaceDependencies} from '@yarn-skein/core/config/workspaces';
import type {ScriptMeta} from '@yarn-skein/core/run/plannedSteps';
import {structUtils, type Workspace} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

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

function convertGlob(glob: string): string {
  return glob.replace(/^(!?)\$TURBO_ROOT\$\//, `$1/`);
}

/** Turns the fields of one Turborepo task into those of an entry of `scriptsMeta`. */
export class TaskConverter {
  /** The workspaces that have both dependents and dependencies. */
  private readonly links: Array<Workspace>;

  constructor(private readonly turbo: TurboProject, private readonly note: Note) {
    const dependedOn = new Set(turbo.project.workspaces.flatMap(workspace => getWorkspaceDependencies(workspace)));
    this.links = [...dependedOn].filter(workspace => getWorkspaceDependencies(workspace).length > 0);
  }

  /** @param owners The workspaces that the entry is for. */
  convert(task: TurboTask, owners: Array<Workspace>, place: string): ScriptMeta {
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
    if (workspace === null) {
      this.note(`${place}.dependsOn`, `there is no workspace "${packageName}", so "${text}" is left out.`);
      return [];
    }

    return [workspace === this.turbo.project.topLevelWorkspace ? `.#${name}` : text];
  }
}

import {locateField} from '@yarn-skein/core/config/fields';
import {SkeinError} from '@yarn-skein/core/errors';
import {INSTALL_SCRIPTS, type ScriptLayer, type ScriptListing, type ScriptSource} from '@yarn-skein/core/manifest/LayeredScripts';
import {getScriptLayers} from '@yarn-skein/core/seams/addedScripts';
import type {Project, Workspace} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import type {ImportedScript} from './flattenScripts';
import {readNpsrc} from './nps/readNpsrc';
import {DATA_FILE, readScriptsFile, SUPPORTED_FILE, warnAbout} from './readScriptsFile';
import {hasSh} from './sh/hasSh';
import {type ShellScript, toCommand, toCommandWithoutSh} from './toCommand';

export const IMPORT_KEY = `import`;

interface Contents {
  /** The file's scripts, without the install scripts, which only package.json may have. */
  scripts: Map<string, ImportedScript>;
  /** The same scripts, as commands for Yarn's shell on this machine. */
  commands: ScriptLayer;
}

/** A workspace's scripts file. It's read at most once for each command, and only on demand. */
export class ScriptsImport implements ScriptSource {
  readonly path: PortablePath;
  /** As messages show it. */
  readonly label: string;

  /** An error is kept too, so that a broken file isn't evaluated again at each look-up. */
  private contents: Contents | Error | null = null;

  constructor(readonly workspace: Workspace, fileName: string, readonly key: string | null) {
    this.path = ppath.resolve(workspace.cwd, npath.toPortablePath(fileName));
    this.label = ppath.relative(workspace.project.cwd, this.path);
  }

  /** What package.json has beside the import. */
  get inlineScripts(): Map<string, string> {
    return new Map([...getScriptLayers(this.workspace)!.declared].filter(([name]) => name !== this.key));
  }

  get scripts(): Map<string, ImportedScript> {
    return this.read().scripts;
  }

  load(): ScriptLayer {
    return this.read().commands;
  }

  listNames(): Array<string> {
    return [...this.scripts].filter(([, {byNameOnly}]) => !byNameOnly).map(([name]) => name);
  }

  describe(name: string): ScriptListing {
    return this.scripts.get(name)!;
  }

  /** Throws unless the field names a file that can be read. */
  checkPath(): void {
    const origin = locateField(this.workspace, `scripts`);

    if (!SUPPORTED_FILE.test(this.path)) {
      const expected = `an object, or the path of a JavaScript, TypeScript, JSON or YAML file`;
      throw new SkeinError(`${origin}: expected ${expected}, but got "${this.label}".`);
    }

    if (!xfs.existsSync(this.path)) {
      const fix = `Create it, or correct the path, which is relative to that package.json.`;
      throw new SkeinError(`${origin}: ${this.label} doesn't exist. ${fix}`);
    }

    if (xfs.statSync(this.path).isDirectory())
      throw new SkeinError(`${origin}: ${this.label} is a folder. Give the path of the scripts file in it.`);
  }

  private read(): Contents {
    try {
      this.contents ??= this.evaluate();
    } catch (error) {
      this.contents = error as Error;
    }

    if (this.contents instanceof Error)
      throw this.contents;

    return this.contents;
  }

  private evaluate(): Contents {
    this.checkPath();

    const {path, label, workspace: {project, cwd}} = this;
    const preload = DATA_FILE.test(path) ? null : readNpsrc(cwd).preload;
    const {scripts} = readScriptsFile({project, path, label, cwd, preload});

    for (const name of INSTALL_SCRIPTS)
      if (scripts.delete(name) && !this.inlineScripts.has(name))
        warnAbout(this, `"${name}" is ignored, as an install never reads this file. Move it to the "scripts" of package.json.`);

    const adapt = hasSh(project.configuration.env) ? toCommand : toCommandWithoutSh;

    // Adapting a script means parsing it, and most commands only need one of them.
    const commands: ScriptLayer = {
      has: name => scripts.has(name),
      keys: () => scripts.keys(),
      get: name => {
        const script = scripts.get(name);
        return script && adapt(script, `${label}, ${script.place}`);
      },
    };

    return {scripts, commands};
  }
}

function hasShebang(path: PortablePath): boolean {
  try {
    return /^\uFEFF?#!/.test(xfs.readFileSync(path, `utf8`));
  } catch {
    return false;
  }
}

/** Some projects have a real script named `import`, so the key is only taken for a bare path to a file that isn't a program. */
export function findImport(workspace: Workspace): ScriptsImport | null {
  const {scripts} = workspace.manifest.raw;
  if (typeof scripts === `string`)
    return new ScriptsImport(workspace, scripts, null);

  const fileName: unknown = scripts?.[IMPORT_KEY];
  if (typeof fileName !== `string` || !isBarePath(fileName))
    return null;

  const source = new ScriptsImport(workspace, fileName, IMPORT_KEY);
  return hasShebang(source.path) ? null : source;
}

export function isBarePath(text: string): boolean {
  return SUPPORTED_FILE.test(text) && !/[\s"'`$&|;<>(){}*?=]/.test(text);
}

export function getImport(workspace: Workspace): ScriptsImport | null {
  return (getScriptLayers(workspace)?.source ?? null) as ScriptsImport | null;
}

/** The import of the nearest workspace that has one, from this folder upward. */
export function findImportAbove(project: Project, folder: PortablePath): ScriptsImport | null {
  const workspace = project.workspacesByCwd.get(folder);
  const parent = ppath.dirname(folder);

  return (workspace && getImport(workspace)) ?? (parent === folder ? null : findImportAbove(project, parent));
}

/** The inline and the imported scripts, as an ordinary `scripts` field. */
export function getPlainScripts(source: ScriptsImport, adapt: (script: ShellScript) => string): Record<string, string> {
  const {inlineScripts, scripts} = source;
  const imported = source.listNames().map(name => [name, adapt(scripts.get(name)!)]);

  // The inline scripts are given twice: to come first in the field, and to win over imported ones of the same name.
  return Object.fromEntries([...inlineScripts, ...imported, ...inlineScripts]);
}

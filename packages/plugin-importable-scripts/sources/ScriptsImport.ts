import {INSTALL_SCRIPTS, type ScriptSource} from '@yarn-skein/core/scripts/LayeredScripts';
import {getScriptLayers} from '@yarn-skein/core/seams/addedScripts';
import type {Workspace} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {flattenScripts, type ImportedScript} from './flattenScripts';
import {readScriptsFile, SUPPORTED_FILE} from './readScriptsFile';

export const IMPORT_KEY = `import`;

interface Contents {
  scripts: Map<string, ImportedScript>;
  /** Those that Yarn may run. */
  commands: Map<string, string>;
}

/** A workspace's scripts file. It's read at most once for each command, and only on demand. */
export class ScriptsImport implements ScriptSource {
  readonly path: PortablePath;
  /** As messages show it. */
  readonly label: string;

  private outcome: Contents | Error | null = null;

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

  load(): Map<string, string> {
    return this.read().commands;
  }

  private read(): Contents {
    try {
      this.outcome ??= this.evaluate();
    } catch (error) {
      this.outcome = error as Error;
    }

    if (this.outcome instanceof Error)
      throw this.outcome;

    return this.outcome;
  }

  private evaluate(): Contents {
    const warn = (message: string): unknown => process.stderr.write(`Warning: ${this.label}: ${message}\n`);
    const scripts = flattenScripts(readScriptsFile(this), this.label, warn);

    const isIgnored = (name: string): boolean => INSTALL_SCRIPTS.has(name);
    for (const name of [...scripts.keys()].filter(name => isIgnored(name) && !this.inlineScripts.has(name)))
      warn(`"${name}" is ignored, as an install never reads this file. Move it to the "scripts" of package.json.`);

    return {scripts, commands: new Map([...scripts].filter(([name]) => !isIgnored(name)).map(([name, {command}]) => [name, command]))};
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

/** The inline and the imported scripts, as an ordinary `scripts` field. */
export function getPlainScripts(source: ScriptsImport): Record<string, string> {
  const {inlineScripts} = source;
  return Object.fromEntries([...inlineScripts, ...source.load(), ...inlineScripts]);
}

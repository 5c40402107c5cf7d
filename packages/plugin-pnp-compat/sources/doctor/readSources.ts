import type {Workspace} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {lexModule} from '../lexModule';
import type {LoadKind} from '../ModuleFinder';
import {listFilesUnder} from '../PackageFiles';
import {getPackageName} from '../packageNames';

import {timeImports} from './timeImports';

const SOURCE_FILE = /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|astro)$/;
const SKIPPED_FOLDER = /\/(node_modules|\.(?!storybook)[^/]*)$/;
const PROMISES_WATCH = /\b(?:fsp|\w*[pP]romises)\.watch\(|\bwatch\b[\w\s,]*\}\s*(?:from|=\s*require\()\s*['"](?:node:)?fs\/promises/;

/** A source file of more bytes than this is taken to be generated, and isn't read. */
const MAX_SIZE = 1_000_000;

export interface SourceImport {
  name: string;
  specifier: string;
  /** From the root of the project. */
  file: PortablePath;
  isTypeScript: boolean;
  /** It's only `require` where Node surely gets to see one: outside a `try`, in CommonJS that needs no compiling. */
  kind: LoadKind;
}

export interface WorkspaceSources {
  /** The imports of packages. */
  imports: Array<SourceImport>;
  /** The modules that the workspace has written types for, with `declare module`. */
  ambientModules: Set<string>;
  callsPromisesWatch: boolean;
}

export function readSources({cwd, relativeCwd, project}: Workspace): WorkspaceSources {
  const sources: WorkspaceSources = {imports: [], ambientModules: new Set(), callsPromisesWatch: false};
  const isSkipped = (folder: PortablePath): boolean => SKIPPED_FOLDER.test(folder) || project.tryWorkspaceByCwd(folder) !== null;

  for (const name of listFilesUnder(cwd, isSkipped).filter(name => SOURCE_FILE.test(name) && !name.startsWith(`.pnp.`))) {
    const file = ppath.join(relativeCwd, name as PortablePath);
    if (xfs.statSync(ppath.join(project.cwd, file)).size > MAX_SIZE)
      continue;

    const source = xfs.readFileSync(ppath.join(project.cwd, file), `utf8`);

    sources.callsPromisesWatch ||= PROMISES_WATCH.test(source);

    for (const [, ambient] of source.matchAll(/^\s?declare module ['"](.*?)['"]/gm))
      sources.ambientModules.add(ambient);

    const isTypeScript = /\.([cm]?ts|tsx)$/.test(name);
    const isCommonJs = /\.c?js$/.test(name) && !lexModule(source, {isEsModule: false}).isEsModule;

    for (const {specifier, timing} of timeImports(source, {jsx: name.endsWith(`x`)})) {
      const packageName = getPackageName(specifier);
      const kind = isCommonJs && timing !== `guarded` ? `require` : `import`;

      if (packageName !== null)
        sources.imports.push({name: packageName, specifier, file, isTypeScript, kind});
    }
  }

  return sources;
}

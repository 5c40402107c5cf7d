import type {Project} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {spawnSync} from 'child_process';
import {pathToFileURL} from 'url';

import {EVALUATOR, REQUIRE_LOADER} from './evaluatorCode';

/** A module or a file that the user has named. */
export interface ModuleRequest {
  specifier: string;
  /** The folders to resolve it from, in order. */
  folders: Array<PortablePath>;
  /** The flag or the field that names it. */
  origin: string;
}

export interface EvaluationOptions {
  project: Project;
  /** Null to evaluate only the preloaded module. */
  path: PortablePath | null;
  cwd: PortablePath;
  /** Required before the file. */
  preload: ModuleRequest | null;
}

export type Evaluation =
  | {scripts: unknown, shell: unknown, variables: Record<string, string>}
  | {cause: string, line: number | null};

function getPnpFlags(project: Project, path: PortablePath | null): Array<string> {
  const [runtime, loader] = [Filename.pnpCjs, Filename.pnpEsmLoader].map(name => ppath.join(project.cwd, name));
  if (project.configuration.values.get(`nodeLinker`) !== `pnp` || !xfs.existsSync(runtime))
    return [];

  const flags = [`--require`, npath.fromPortablePath(runtime)];

  // A loader costs a thread, which a file that imports nothing can do without.
  const needsLoader = path !== null && /\b(import|from)\b/.test(xfs.readFileSync(path, `utf8`));
  if (!needsLoader)
    return flags;

  const loaderUrl = xfs.existsSync(loader)
    ? pathToFileURL(npath.fromPortablePath(loader)).href
    : `data:text/javascript,${encodeURIComponent(REQUIRE_LOADER)}`;

  return [...flags, `--experimental-loader`, loaderUrl];
}

function findLine(trace: string, path: PortablePath): number | null {
  const name = ppath.basename(path);
  const line = [name, encodeURI(name)].map(spelling => /^\d+/.exec(trace.split(`${spelling}:`)[1] ?? ``)?.[0]).find(Boolean);

  return line === undefined ? null : Number(line);
}

/** The line of a syntax error. Importing an ES module gives an error with no line, but `node --check` prints one. */
function findSyntaxError(path: PortablePath): number | null {
  return findLine(spawnSync(process.execPath, [`--check`, npath.fromPortablePath(path)], {encoding: `utf8`}).stderr, path);
}

/**
 * Evaluates a scripts file in a child process. Yarn looks scripts up synchronously, and an ES module can
 * only be loaded asynchronously; nor could it reach PnP's packages from inside Yarn.
 */
export function evaluateModule({project, path, cwd, preload}: EvaluationOptions): Evaluation {
  const {env} = project.configuration;

  const nativePreload = preload && {...preload, folders: preload.folders.map(npath.fromPortablePath)};
  const code = `(${EVALUATOR})(${JSON.stringify(nativePreload)})`;

  const args = [`--no-warnings`, ...getPnpFlags(project, path), `--eval`, code];

  const {output, status, signal, error} = spawnSync(process.execPath, args, {
    cwd: npath.fromPortablePath(cwd),
    env: {
      ...env,
      // An outer Yarn may have put the PnP runtime of another project here.
      NODE_OPTIONS: env.NODE_OPTIONS?.includes(`.pnp.`) ? undefined : env.NODE_OPTIONS,
      SKEIN_SCRIPTS_FILE: path === null ? undefined : pathToFileURL(npath.fromPortablePath(path)).href,
    },
    stdio: [`ignore`, 2, 2, `pipe`],
    maxBuffer: Infinity,
  });

  if (!output?.[3]?.length)
    return {cause: error?.message ?? `it ended the process (${signal ?? `exit code ${status}`}) before giving its scripts.`, line: null};

  const answer = JSON.parse(output[3].toString());
  if (!(`error` in answer))
    return answer;

  const line = path === null ? null : findLine(answer.stack, path) ?? findSyntaxError(path);
  return {cause: answer.error.split(`\n`)[0], line};
}

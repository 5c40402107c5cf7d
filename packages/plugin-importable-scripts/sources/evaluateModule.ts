import type {Project} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {spawnSync} from 'child_process';
import {pathToFileURL} from 'url';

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

/** Runs in the child, as a function of the preload. The answer goes to descriptor 3, so that the file may print what it likes. */
const EVALUATOR = `async preload => {
  const {createRequire} = require('module');
  const url = process.env.SKEIN_SCRIPTS_FILE;
  const original = {...process.env};

  const answer = value => {
    const bytes = Buffer.from(JSON.stringify(value, (key, item) => typeof item === 'function' ? true : item));
    for (let sent = 0; sent < bytes.length;) sent += require('fs').writeSync(3, bytes, sent);
    process.exit(0);
  };
  const call = value => typeof value === 'function' ? value() : value;

  // Like nps, this goes on without a module that can't be loaded.
  const requirePreload = () => {
    const requires = preload.folders.map(folder => createRequire(folder + '/'));
    const canResolve = candidate => { try { return candidate.resolve(preload.specifier); } catch { return false; } };

    try {
      (requires.find(canResolve) ?? requires[0])(preload.specifier);
    } catch (error) {
      const cause = String(error?.message ?? error).split('\\n')[0];
      require('fs').writeSync(2, 'Warning: ' + preload.origin + ': "' + preload.specifier + '" is not loaded: ' + cause + '\\n');
    }
  };

  // A preloaded compiler only sees what is required.
  const load = async () => {
    try {
      if (preload) return {default: require(require('url').fileURLToPath(url))};
    } catch (error) {
      if (!/^ERR_REQUIRE_(ESM|ASYNC_MODULE)$/.test(error?.code)) throw error;
    }

    return await import(url);
  };

  try {
    if (preload) requirePreload();

    const namespace = url ? await load() : {};
    const exported = await call(namespace.default?.__esModule ? namespace.default.default ?? namespace.default : namespace.default);
    const scripts = await call(exported?.scripts ?? namespace.scripts);
    const variables = Object.fromEntries(Object.entries(process.env).filter(([name, value]) => value !== original[name]));

    answer({scripts, shell: (exported?.options ?? namespace.options)?.shell, variables});
  } catch (error) {
    answer({error: String(error), stack: String(error?.stack)});
  }
}`;

/**
 * Yarn only writes PnP's ES module loader for projects that seem to need one. In the others, this one
 * lets a scripts file import its dependencies, by requiring them.
 */
const REQUIRE_LOADER = `
  import {createRequire, isBuiltin} from 'module';

  export function resolve(specifier, context, next) {
    if (isBuiltin(specifier) || /^([./]|\\w+:)/.test(specifier)) return next(specifier, context);

    const names = Object.keys(createRequire(context.parentURL)(specifier)).filter(name => name !== 'default');
    const source = [
      'import {createRequire} from "module";',
      'const value = createRequire(' + JSON.stringify(context.parentURL) + ')(' + JSON.stringify(specifier) + ');',
      'export default value;',
      ...names.map((name, index) => 'const _' + index + ' = value[' + JSON.stringify(name) + ']; export {_' + index + ' as ' + JSON.stringify(name) + '};'),
    ].join('');

    return {url: 'data:text/javascript,' + encodeURIComponent(source), shortCircuit: true};
  }
`;

function getPnpFlags(project: Project, path: PortablePath | null): Array<string> {
  const [runtime, loader] = [Filename.pnpCjs, Filename.pnpEsmLoader].map(name => ppath.join(project.cwd, name));
  if (project.configuration.values.get(`nodeLinker`) !== `pnp` || !xfs.existsSync(runtime))
    return [];

  // A loader costs a thread, which a file that imports nothing can do without.
  const loaderUrl = xfs.existsSync(loader) ? pathToFileURL(npath.fromPortablePath(loader)).href : `data:text/javascript,${encodeURIComponent(REQUIRE_LOADER)}`;
  const needsLoader = path !== null && /\b(import|from)\b/.test(xfs.readFileSync(path, `utf8`));

  return [`--require`, npath.fromPortablePath(runtime), ...needsLoader ? [`--experimental-loader`, loaderUrl] : []];
}

function findLine(trace: string, path: PortablePath): number | null {
  const name = ppath.basename(path);
  const line = [name, encodeURI(name)].map(spelling => /^\d+/.exec(trace.split(`${spelling}:`)[1] ?? ``)?.[0]).find(Boolean);

  return line === undefined ? null : Number(line);
}

/** An ES module's syntax error doesn't say where it is, but a check does. */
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

  const {output, status, signal, error} = spawnSync(process.execPath, [`--no-warnings`, ...getPnpFlags(project, path), `--eval`, code], {
    cwd: npath.fromPortablePath(cwd),
    env: {
      ...env,
      // What an outer Yarn has put here may belong to another project.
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

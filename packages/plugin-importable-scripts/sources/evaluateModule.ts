import type {Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {spawnSync} from 'child_process';
import {pathToFileURL} from 'url';

export type Evaluation = {scripts: unknown} | {cause: string, line: number | null};

/** Runs in the child. The answer goes to descriptor 3, so that the file may print what it likes. */
const EVALUATOR = `
  const answer = value => {
    const bytes = Buffer.from(JSON.stringify(value, (key, item) => typeof item === 'function' ? true : item));
    for (let sent = 0; sent < bytes.length;) sent += require('fs').writeSync(3, bytes, sent);
    process.exit(0);
  };
  const call = value => typeof value === 'function' ? value() : value;

  import(process.env.SKEIN_SCRIPTS_FILE).then(async namespace => {
    const exported = namespace.default?.__esModule ? namespace.default.default ?? namespace.default : namespace.default;
    answer({scripts: await call((await call(exported))?.scripts ?? namespace.scripts)});
  }).catch(error => answer({error: String(error), stack: String(error?.stack)}));
`;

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

function getPnpFlags({project}: Workspace, path: PortablePath): Array<string> {
  const [runtime, loader] = [Filename.pnpCjs, Filename.pnpEsmLoader].map(name => ppath.join(project.cwd, name));
  if (project.configuration.values.get(`nodeLinker`) !== `pnp` || !xfs.existsSync(runtime))
    return [];

  // A loader costs a thread, which a file that imports nothing can do without.
  const loaderUrl = xfs.existsSync(loader) ? pathToFileURL(npath.fromPortablePath(loader)).href : `data:text/javascript,${encodeURIComponent(REQUIRE_LOADER)}`;
  const needsLoader = /\b(import|from)\b/.test(xfs.readFileSync(path, `utf8`));

  return [`--require`, npath.fromPortablePath(runtime), ...needsLoader ? [`--experimental-loader`, loaderUrl] : []];
}

function findLine(trace: string, path: PortablePath): number | null {
  const name = ppath.basename(path);
  const line = [name, encodeURI(name)].map(spelling => /^\d+/.exec(trace.split(`${spelling}:`)[1] ?? ``)?.[0]).find(Boolean);

  return line === undefined ? null : Number(line);
}

/**
 * Evaluates a scripts file in a child process. Yarn looks scripts up synchronously, and an ES module can
 * only be loaded asynchronously; nor could it reach PnP's packages from inside Yarn.
 */
export function evaluateModule(workspace: Workspace, path: PortablePath): Evaluation {
  const file = npath.fromPortablePath(path);
  const {env} = workspace.project.configuration;

  const {output, status, signal, error} = spawnSync(process.execPath, [`--no-warnings`, ...getPnpFlags(workspace, path), `--eval`, EVALUATOR], {
    cwd: npath.fromPortablePath(workspace.cwd),
    // What an outer Yarn has put in `NODE_OPTIONS` may belong to another project.
    env: {...env, NODE_OPTIONS: env.NODE_OPTIONS?.includes(`.pnp.`) ? undefined : env.NODE_OPTIONS, SKEIN_SCRIPTS_FILE: pathToFileURL(file).href},
    stdio: [`ignore`, 2, 2, `pipe`],
    maxBuffer: Infinity,
  });

  if (!output?.[3]?.length)
    return {cause: error?.message ?? `it ended the process (${signal ?? `exit code ${status}`}) before giving its scripts.`, line: null};

  const answer = JSON.parse(output[3].toString());
  if (!(`error` in answer))
    return {scripts: answer.scripts};

  // An ES module's syntax error doesn't say where it is, but a check does.
  const line = findLine(answer.stack, path) ?? findLine(spawnSync(process.execPath, [`--check`, file], {encoding: `utf8`}).stderr, path);
  return {cause: answer.error.split(`\n`)[0], line};
}

/** The code of the child process that evaluates a scripts file. It's given to Node on the command line, so it's kept as text. */

/** A function that takes the module to preload. It answers on descriptor 3, so that the file may print what it likes. */
export const EVALUATOR = `async preload => {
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

  // A preloaded compiler such as @babel/register hooks into require, and would never see a file that is imported.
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
export const REQUIRE_LOADER = `
  import {createRequire, isBuiltin} from 'module';

  export function resolve(specifier, context, next) {
    if (isBuiltin(specifier) || /^([./]|\\w+:)/.test(specifier)) return next(specifier, context);

    const names = Object.keys(createRequire(context.parentURL)(specifier)).filter(name => name !== 'default');
    const source = [
      'import {createRequire} from "module";',
      'const value = createRequire(' + JSON.stringify(context.parentURL) + ')(' + JSON.stringify(specifier) + ');',
      'export default value;',
      ...names.map((name, index) => {
        const key = JSON.stringify(name);
        return 'const _' + index + ' = value[' + key + ']; export {_' + index + ' as ' + key + '};';
      }),
    ].join('');

    return {url: 'data:text/javascript,' + encodeURIComponent(source), shortCircuit: true};
  }
`;

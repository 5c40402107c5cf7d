// Yarn's own builder makes one function of a whole plugin, which V8 must parse at every command whether
// or not its parts run. Here each `import()` starts a chunk that is kept as text until it's needed.
import esbuild from 'esbuild';
import {isBuiltin} from 'node:module';
import {basename} from 'node:path';
import {rollup} from 'rollup';

const YARN_PACKAGES = [`cli`, `core`, `fslib`, `libzip`, `parsers`, `shell`, `plugin-*`].map(name => `@yarnpkg/${name}`);

/** What Yarn hands to plugins. */
const PROVIDED = [...YARN_PACKAGES, `clipanion`, `semver`, `typanion`];

/** Libraries that synchronous code may `require`, and seldom does. Each is a chunk of its own too. */
const SELDOM_REQUIRED = [`fast-glob`, `@yarnpkg/extensions`];

const ENTRY = `./index.js`;

/** @type {import('esbuild').CommonOptions} */
export const ESBUILD_OPTIONS = {
  platform: `node`,
  target: `node18.12`,
  minify: true,
  logLevel: `warning`,
  // Yarn 4.0 doesn't know the prefix.
  supported: {'node-colon-prefix-import': false, 'node-colon-prefix-require': false},
};

/**
 * nohoist bundles the node-modules linker. Its package also exports a linker that would bring 215 KB of Plug'n'Play along.
 *
 * @type {import('esbuild').Plugin}
 */
const withoutLooseLinker = {
  name: `without-loose-linker`,
  setup(build) {
    build.onLoad({filter: /plugin-nm[\\/]lib[\\/]PnpLooseLinker\.js$/}, () => ({contents: ``}));
  },
};

/**
 * This function's source is the start of each bundle, so it can use nothing else in this file.
 * Yarn calls a plugin's factory at each `Configuration.find`, but each chunk is evaluated once.
 *
 * @param {string} name
 * @param {string} entry
 * @param {Record<string, string>} chunks
 */
function makePlugin(name, entry, chunks) {
  const modules = new Map();

  /** @param {NodeRequire} requireFromYarn */
  const factory = requireFromYarn => {
    /** @param {string} request */
    const load = request => {
      if (!Object.hasOwn(chunks, request))
        return requireFromYarn(request);

      if (!modules.has(request)) {
        const module = {exports: {}};
        const parameters = [`require`, `module`, `exports`];
        const evaluate = requireFromYarn(`vm`).compileFunction(chunks[request], parameters, {filename: `${name}/${request}`});

        modules.set(request, module);
        evaluate(load, module, module.exports);
      }

      return modules.get(request).exports;
    };

    return load(entry);
  };

  return {name, factory};
}

/**
 * esbuild only splits ES modules, and gives each piece of shared code a chunk of its own. Rollup makes
 * CommonJS of them with no run-time helpers, and merges what the entry loads anyway into one.
 *
 * @param {Map<string, string>} modules By the specifier that they import each other with.
 * @returns {Promise<Map<string, string>>}
 */
async function relink(modules) {
  const bundle = await rollup({
    input: ENTRY,
    preserveEntrySignatures: `allow-extension`,
    plugins: [{name: `memory`, resolveId: id => modules.has(id) ? id : false, load: id => modules.get(id)}],
    // Yarn has already loaded the modules that it provides, so an unused import of one can be dropped.
    treeshake: {moduleSideEffects: `no-external`},
    // A plugin that uses half of a shared file has no use for the other half's imports.
    onwarn: (warning, warn) => warning.code === `UNUSED_EXTERNAL_IMPORT` || warn(warning),
  });

  const {output} = await bundle.generate({
    format: `cjs`,
    exports: `named`,
    interop: id => id === `semver` || isBuiltin(`${id}`) ? `default` : `esModule`,
    dynamicImportInCjs: false,
    hoistTransitiveImports: false,
    minifyInternalExports: true,
    generatedCode: {preset: `es2015`, symbols: false},
    chunkFileNames: `[name].js`,
  });

  return new Map(output.flatMap(file => file.type === `chunk` ? [[`./${file.fileName}`, file.code]] : []));
}

/** @param {string} chunk */
async function minify(chunk) {
  const {code} = await esbuild.transform(chunk, {...ESBUILD_OPTIONS, format: `cjs`, platform: `neutral`});
  return code;
}

/**
 * @param {string} library
 * @param {string} folder Where it's resolved from.
 */
async function bundleLibrary(library, folder) {
  const options = {...ESBUILD_OPTIONS, absWorkingDir: folder, entryPoints: [library], bundle: true};
  const {outputFiles} = await esbuild.build({...options, write: false});

  return outputFiles[0].text;
}

/**
 * One letter beyond ASCII would make V8 keep the whole bundle at two bytes a letter.
 *
 * @param {unknown} value
 */
function toAsciiJson(value) {
  return JSON.stringify(value, null, 2).replace(/[^\0-~]/g, letter => `\\u${letter.charCodeAt(0).toString(16).padStart(4, `0`)}`);
}

/**
 * @param {string} folder A plugin's workspace.
 * @param {string} name Such as `@yarnpkg/plugin-skein`.
 * @returns {Promise<string>} A file for `yarn plugin import`.
 */
export async function bundlePlugin(folder, name) {
  const {outputFiles} = await esbuild.build({
    ...ESBUILD_OPTIONS,
    absWorkingDir: folder,
    entryPoints: [`sources/index.ts`],
    external: [...PROVIDED, ...SELDOM_REQUIRED],
    bundle: true,
    splitting: true,
    format: `esm`,
    minify: false,
    outdir: `chunks`,
    write: false,
    plugins: [withoutLooseLinker],
  });

  const linked = await relink(new Map(outputFiles.map(({path, text}) => [`./${basename(path)}`, text])));

  const usedLibraries = SELDOM_REQUIRED.filter(library => [...linked.values()].some(text => text.includes(`("${library}")`)));

  const chunks = await Promise.all([
    ...[...linked].map(async ([id, text]) => [id, await minify(text)]),
    ...usedLibraries.map(async library => [library, await bundleLibrary(library, folder)]),
  ]);

  const args = [name, ENTRY, Object.fromEntries(chunks)].map(toAsciiJson);
  return `/* eslint-disable */\n// prettier-ignore\nmodule.exports = (${makePlugin})(${args.join(`, `)});\n`;
}

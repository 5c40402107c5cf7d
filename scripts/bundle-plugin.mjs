// Yarn's own builder makes one function of a whole plugin, which V8 must parse at every command whether
// or not its parts run. Here each `import()` starts a chunk that is kept as text until it's needed.
import esbuild from 'esbuild';
import {basename} from 'node:path';

/** What Yarn hands to plugins. */
const PROVIDED = [...[`cli`, `core`, `fslib`, `libzip`, `parsers`, `shell`, `plugin-*`].map(name => `@yarnpkg/${name}`), `clipanion`, `semver`, `typanion`];

const ENTRY = `./index.js`;

/** @type {import('esbuild').CommonOptions} */
const OPTIONS = {
  platform: `node`,
  target: `node18.12`,
  minify: true,
  logLevel: `warning`,
  // Yarn 4.0 doesn't know the prefix.
  supported: {'node-colon-prefix-import': false, 'node-colon-prefix-require': false},
};

/**
 * This runs inside Yarn, as text. Yarn calls a plugin's factory at each `Configuration.find`, and the
 * chunks are only evaluated once.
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

        modules.set(request, module);
        requireFromYarn(`vm`).compileFunction(chunks[request], [`require`, `module`], {filename: name + request.slice(1)})(load, module);
      }

      return modules.get(request).exports;
    };

    return load(entry);
  };

  return {name, factory};
}

/**
 * @param {string} folder A plugin's workspace.
 * @param {string} name Such as `@yarnpkg/plugin-skein`.
 * @returns {Promise<string>} A file for `yarn plugin import`.
 */
export async function bundlePlugin(folder, name) {
  const {outputFiles} = await esbuild.build({
    ...OPTIONS,
    absWorkingDir: folder,
    entryPoints: [`sources/index.ts`],
    external: PROVIDED,
    bundle: true,
    splitting: true,
    format: `esm`,
    outdir: `chunks`,
    write: false,
  });

  // esbuild only splits ES modules.
  const chunks = await Promise.all(outputFiles.map(async ({path, text}) => {
    const {code} = await esbuild.transform(text, {...OPTIONS, format: `cjs`, platform: `neutral`, banner: `"use strict";`, supported: {...OPTIONS.supported, 'dynamic-import': false}});
    return `${JSON.stringify(`./${basename(path)}`)}: ${JSON.stringify(code)},\n`;
  }));

  return `/* eslint-disable */\n// prettier-ignore\nmodule.exports = (${makePlugin})(${JSON.stringify(name)}, ${JSON.stringify(ENTRY)}, {\n${chunks.join(``)}});\n`;
}

// Yarn's own builder makes one function of a whole plugin, which V8 must parse at every command whether
// or not its parts run. Here each `import()` starts a chunk that is kept as text until it's needed.
import esbuild from 'esbuild';
import {basename} from 'node:path';

/** What Yarn hands to plugins. */
const PROVIDED = [...[`cli`, `core`, `fslib`, `libzip`, `parsers`, `shell`, `plugin-*`].map(name => `@yarnpkg/${name}`), `clipanion`, `semver`, `typanion`];

/** Libraries that synchronous code may `require`, and seldom does. Each is a chunk of its own too. */
const SELDOM_REQUIRED = [`fast-glob`];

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
        requireFromYarn(`vm`).compileFunction(chunks[request], [`require`, `module`, `exports`], {filename: `${name}/${request}`})(load, module, module.exports);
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
    external: [...PROVIDED, ...SELDOM_REQUIRED],
    bundle: true,
    splitting: true,
    format: `esm`,
    outdir: `chunks`,
    write: false,
  });

  // esbuild only splits ES modules.
  const chunks = await Promise.all(outputFiles.map(async ({path, text}) => {
    const {code} = await esbuild.transform(text, {...OPTIONS, format: `cjs`, platform: `neutral`, banner: `"use strict";`, supported: {...OPTIONS.supported, 'dynamic-import': false}});
    return [`./${basename(path)}`, code];
  }));

  for (const library of SELDOM_REQUIRED.filter(library => outputFiles.some(({text}) => text.includes(`("${library}")`)))) {
    const {outputFiles: [{text}]} = await esbuild.build({...OPTIONS, absWorkingDir: folder, entryPoints: [library], bundle: true, write: false});
    chunks.push([library, text]);
  }

  return `/* eslint-disable */\n// prettier-ignore\nmodule.exports = (${makePlugin})(${JSON.stringify(name)}, ${JSON.stringify(ENTRY)}, ${JSON.stringify(Object.fromEntries(chunks), null, 2)});\n`;
}

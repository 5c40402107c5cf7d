// A plugin is a single file, but the supervisor of background scripts is a program that runs in a bare Node.
// So `import('./main.ts?program')` gives that file's whole bundle, compressed, since Yarn reads the plugin at every command.
import esbuild from 'esbuild';
import {resolve} from 'node:path';
import {brotliCompressSync} from 'node:zlib';

const SUFFIX = `?program`;

/** What the indexes of Yarn's shell and parsers load, and running a command never uses: a command line and a YAML parser. */
const UNUSED = /[\\/]@yarnpkg[\\/](shell[\\/]lib[\\/]commands[\\/]entry|parsers[\\/]lib[\\/](syml|resolution))\.js$/;

/** @type {import('esbuild').Plugin} */
const withoutYarn = {
  name: `without-yarn`,
  setup(build) {
    build.onResolve({filter: /^@yarnpkg\/(cli|core)$/}, () => ({errors: [{text: `A program runs without Yarn, and can't import it`}]}));
    build.onLoad({filter: UNUSED}, () => ({contents: ``}));
  },
};

/**
 * @param {import('esbuild').CommonOptions} options
 * @returns {import('esbuild').Plugin}
 */
export function embedPrograms(options) {
  return {
    name: `programs`,
    setup(build) {
      build.onResolve({filter: /\?program$/}, ({path, resolveDir}) => {
        return {path: resolve(resolveDir, path.slice(0, -SUFFIX.length)), suffix: SUFFIX};
      });

      build.onLoad({filter: /\.ts$/}, async ({path, suffix}) => {
        if (suffix !== SUFFIX)
          return undefined;

        const {outputFiles} = await esbuild.build({...options, entryPoints: [path], bundle: true, write: false, plugins: [withoutYarn]});
        return {contents: brotliCompressSync(outputFiles[0].contents).toString(`base64`), loader: `text`};
      });
    },
  };
}

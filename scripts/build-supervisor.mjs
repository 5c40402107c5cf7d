// A plugin is a single file, but the supervisor of background scripts is a program that runs in a bare Node.
// So it's built first, into a text file that the plugin imports. Yarn's builder can bundle that as well as ours can.
import esbuild from 'esbuild';
import {join} from 'node:path';
import {brotliCompressSync} from 'node:zlib';

import {ESBUILD_OPTIONS} from './bundle-plugin.mjs';
import {ROOT} from './toolchain.mjs';
import {writeAtomically} from './write-atomically.mjs';

const FOLDER = join(ROOT, `packages/plugin-background-scripts`);

/** What the indexes of Yarn's shell and parsers load, and running a command never uses: a command line and a YAML parser. */
const UNUSED = /[\\/]@yarnpkg[\\/](shell[\\/]lib[\\/]commands[\\/]entry|parsers[\\/]lib[\\/](syml|resolution))\.js$/;

/** @type {import('esbuild').Plugin} */
const withoutYarn = {
  name: `without-yarn`,
  setup(build) {
    build.onResolve({filter: /^@yarnpkg\/(cli|core)$/}, () => ({errors: [{text: `The supervisor can't import Yarn`}]}));
    build.onLoad({filter: UNUSED}, () => ({contents: ``}));
  },
};

export async function buildSupervisor() {
  const {outputFiles: [program]} = await esbuild.build({
    ...ESBUILD_OPTIONS,
    absWorkingDir: FOLDER,
    entryPoints: [`sources/supervisor/main.ts`],
    bundle: true,
    write: false,
    plugins: [withoutYarn],
  });

  // Yarn reads the whole plugin at every command, so the program is compressed.
  writeAtomically(join(FOLDER, `bundles/supervisor.txt`), brotliCompressSync(program.contents).toString(`base64`));
}

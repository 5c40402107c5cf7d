// The library is one file for each entry point, since Node takes longer to load many small ones than the check takes.
import esbuild from 'esbuild';
import {chmodSync, readFileSync, writeFileSync} from 'node:fs';
import {createRequire} from 'node:module';
import {join} from 'node:path';

import {ROOT} from './toolchain.mjs';

const FOLDER = join(ROOT, `packages/install-state`);

/** The files that the public types come from. */
const TYPED_FILES = [`index`, `verdict`];

/**
 * For `import fs from 'fs'`, esbuild would copy every export of the module, which is a tenth of the check's time.
 *
 * @type {import('esbuild').Plugin}
 */
const requireBuiltins = {
  name: `require-builtins`,
  setup(build) {
    build.onResolve({filter: /^(crypto|fs|os|path)$/}, ({path, kind}) => {
      return kind === `import-statement` ? {path, namespace: `builtin`} : undefined;
    });

    build.onLoad({filter: /./, namespace: `builtin`}, ({path}) => ({contents: `export default require(${JSON.stringify(path)});`}));
  },
};

/**
 * Yarn's list of built-in extensions is only data, but depending on it would bring all of Yarn along as its peer.
 * It's built into a file of its own, which only a check without a stamp loads.
 *
 * @type {import('esbuild').Plugin}
 */
const separateExtensions = {
  name: `separate-extensions`,
  setup(build) {
    build.onResolve({filter: /^@yarnpkg\/extensions$/}, () => ({path: `./extensions.js`, external: true}));
  },
};

async function writeDeclarations() {
  const {default: typescript} = await import(`typescript`);

  for (const name of TYPED_FILES) {
    const source = readFileSync(join(FOLDER, `sources/${name}.ts`), `utf8`);
    writeFileSync(join(FOLDER, `dist/${name}.d.ts`), typescript.transpileDeclaration(source, {}).outputText);
  }
}

export async function buildInstallState() {
  const extensions = createRequire(join(FOLDER, `package.json`)).resolve(`@yarnpkg/extensions`);

  await esbuild.build({
    absWorkingDir: FOLDER,
    entryPoints: {index: `sources/index.ts`, cli: `sources/cli.ts`, extensions},
    outdir: `dist`,
    bundle: true,
    minifySyntax: true,
    minifyWhitespace: true,
    packages: `external`,
    platform: `node`,
    target: `node18.12`,
    plugins: [requireBuiltins, separateExtensions],
  });

  chmodSync(join(FOLDER, `dist/cli.js`), 0o755);
  await writeDeclarations();

  // ES modules get the CommonJS file's exports, so that there is one `NeedsInstallError` for `instanceof`.
  for (const name of [`index.mjs`, `index.d.mts`])
    writeFileSync(join(FOLDER, `dist`, name), `export * from './index.js';\n`);

  console.error(`Built packages/install-state/dist`);
}

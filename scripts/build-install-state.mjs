// The library is one file for each entry point, since Node takes longer to load many small ones than the check takes.
import esbuild from 'esbuild';
import {chmodSync, readFileSync, writeFileSync} from 'node:fs';
import {join} from 'node:path';

import {ROOT} from './toolchain.mjs';

const FOLDER = join(ROOT, `packages/install-state`);

/** The files that the public types come from. */
const TYPED_FILES = [`index`, `verdict`];

export async function buildInstallState() {
  await esbuild.build({
    absWorkingDir: FOLDER,
    entryPoints: [`sources/index.ts`, `sources/cli.ts`],
    outdir: `dist`,
    bundle: true,
    packages: `external`,
    platform: `node`,
    target: `node18.12`,
  });

  chmodSync(join(FOLDER, `dist/cli.js`), 0o755);

  const {default: typescript} = await import(`typescript`);

  for (const name of TYPED_FILES)
    writeFileSync(join(FOLDER, `dist/${name}.d.ts`), typescript.transpileDeclaration(readFileSync(join(FOLDER, `sources/${name}.ts`), `utf8`), {}).outputText);

  // Both kinds of module share one copy, so `instanceof` holds across them.
  for (const name of [`index.mjs`, `index.d.mts`])
    writeFileSync(join(FOLDER, `dist`, name), `export * from './index.js';\n`);

  console.error(`Built packages/install-state/dist`);
}

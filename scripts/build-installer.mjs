// The package has no dependencies, so that a tarball works offline. The part of Yarn that its installer uses is bundled.
import esbuild from 'esbuild';

import {ROOT} from './toolchain.mjs';

export async function buildInstaller() {
  await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: [`packages/core/sources/config/yarnrc.ts`],
    outfile: `dist/yarnrc.cjs`,
    bundle: true,
    minify: true,
    platform: `node`,
    target: `node18.12`,
    logLevel: `error`,
  });

  console.error(`Built dist/yarnrc.cjs`);
}

// The package has no dependencies, so that a tarball works offline. So its installer is bundled, with the part of Yarn that it uses.
import esbuild from 'esbuild';

import {ROOT} from './toolchain.mjs';

export async function buildInstaller() {
  await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: [`scripts/installer/main.ts`],
    outfile: `dist/installer.cjs`,
    bundle: true,
    minify: true,
    platform: `node`,
    target: `node18.12`,
    logLevel: `error`,
  });

  console.error(`Built dist/installer.cjs`);
}

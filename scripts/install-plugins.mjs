#!/usr/bin/env node
// `npx yarn-skein [plugin…]`: imports Skein's bundles into the Yarn project around the current folder. The sources are in `installer`.
import {existsSync} from 'node:fs';
import {createRequire} from 'node:module';
import {fileURLToPath} from 'node:url';

const DIST = fileURLToPath(new URL(`../dist`, import.meta.url));
const INSTALLER = `${DIST}/installer.cjs`;

if (existsSync(INSTALLER)) {
  /** @type {typeof import('./installer/main')} */
  const {main} = createRequire(import.meta.url)(INSTALLER);
  process.exitCode = await main(process.argv.slice(2), DIST);
} else {
  console.error(`Skein's bundles haven't been built. Run "node scripts/bootstrap.mjs" in its checkout.`);
  process.exitCode = 1;
}

import {execFileSync} from 'node:child_process';
import {readFileSync} from 'node:fs';
import {join} from 'node:path';

import {REAL_DEPENDENCIES} from './monorepo.mjs';

/** A typed application on top of the toolchain, which brings it past 600 packages. */
const DEPENDENCIES = {
  ...REAL_DEPENDENCIES,
  '@reduxjs/toolkit': `2.9.0`,
  '@types/express': `5.0.3`,
  '@types/jest': `30.0.0`,
  '@types/node': `20.19.21`,
  '@types/react': `19.2.2`,
  'express': `5.1.0`,
  'jsdom': `26.1.0`,
  'react': `19.2.0`,
  'react-dom': `19.2.0`,
  'rxjs': `7.8.2`,
  'ts-jest': `29.4.4`,
  'typescript-eslint': `8.46.0`,
  'vite': `7.3.7`,
  'vitest': `3.2.7`,
  'zod': `4.1.12`,
};

/** @param {string} folder */
function measureMegabytes(folder) {
  return parseInt(execFileSync(`du`, [`-sk`, folder], {encoding: `utf8`})) / 1024;
}

/**
 * @param {import('./Bench.mjs').Command} command
 * @param {Record<string, string>} env
 */
function withVariables(command, env) {
  return {...command, env: {...command.env, ...env}};
}

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkPnpCompat(bench) {
  bench.write(`flat/.yarnrc.yml`, `nodeLinker: node-modules\n`);

  for (const name of [`flat`, `plain`, `view`])
    await bench.makeProject(name, {dependencies: DEPENDENCIES});

  const count = readFileSync(join(bench.folder, `flat/node_modules/.yarn-state.yml`), `utf8`).match(/^ {2}locations:/gm)?.length ?? 0;
  if (count < 600)
    throw new Error(`The project has only ${count} packages`);

  const plain = withVariables(bench.skein(`plain`, `install`), {YARN_PNP_TYPES_VIEW: `false`});
  const view = withVariables(bench.skein(`view`, `install`), {YARN_PNP_TYPES_VIEW: `true`});

  const {
    'node-modules install': hoistedTime,
    'install without the view': plainTime,
    'install that builds it': viewTime,
  } = await bench.compare(9, {
    'node-modules install': {...bench.stock(`flat`, `install`), prepare: () => bench.remove(`flat/node_modules`)},
    'install without the view': plain,
    'install that builds it': {...view, prepare: () => bench.remove(`view/node_modules`)},
  });

  const [hoistedSize, viewSize] = [`flat`, `view`].map(name => measureMegabytes(join(bench.folder, name, `node_modules`)));

  console.log(`  node_modules of ${count} packages: ${hoistedSize.toFixed(0)} MB; their types view: ${viewSize.toFixed(0)} MB`);

  bench.check(`building the view, against a warm node-modules install`, (viewTime - plainTime) / hoistedTime, 0.25);
  bench.check(`the view's disk, against node_modules`, viewSize / hoistedSize, 0.3);

  const installs = await bench.compare(21, {'no-op install': plain, 'no-op install with the view': view});
  bench.check(`a no-op install with the view`, installs[`no-op install with the view`] / installs[`no-op install`], 1.1);

  const node = bench.skein(`plain`, `node -e 0`);
  const starts = await bench.compare(41, {
    'yarn node -e 0': node,
    'with the preload': withVariables(node, {YARN_PNP_WATCH_FIX: `true`, YARN_PNP_IGNORE_PATH_CASE: `true`}),
  });

  bench.check(`yarn node -e 0 with the preload`, starts[`with the preload`] / starts[`yarn node -e 0`], 1.05);
}

import {join} from 'node:path';

import {ALL_IN_ONE, ROOT} from '../../../scripts/toolchain.mjs';

import {writeWorkspaces} from './monorepo.mjs';

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkNeedsInstall(bench) {
  writeWorkspaces(bench, `checked`, 500);
  await bench.makeProject(`checked`, {workspaces: [`packages/*`], scripts: {noop: `/bin/true`}});
  await bench.time(bench.skein(`checked`, `install`));

  const cwd = join(bench.folder, `checked`);

  const check = await bench.compare(61, {
    'node -e 0': {argv: [process.execPath, `-e`, `0`], cwd},
    'the needs-install binary': {argv: [process.execPath, join(ROOT, `packages/install-state/dist/cli.js`)], cwd},
  });

  bench.check(`the binary at 500 workspaces, against node -e 0`, check[`the needs-install binary`] / check[`node -e 0`], 1.6);

  const run = await bench.compare(31, {
    'a no-op yarn run': bench.skein(`checked`, `run noop`),
    'the same with verifyDepsBeforeRun: error': {...bench.skein(`checked`, `run noop`), env: {YARN_PLUGINS: ALL_IN_ONE, YARN_VERIFY_DEPS_BEFORE_RUN: `error`}},
  });

  bench.check(`a no-op yarn run with the check, against one without`, run[`the same with verifyDepsBeforeRun: error`] / run[`a no-op yarn run`], 1.08);
}

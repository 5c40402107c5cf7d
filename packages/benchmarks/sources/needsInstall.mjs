import {join} from 'node:path';

import {ALL_IN_ONE, ROOT} from '../../../scripts/toolchain.mjs';

import {writeWorkspaces} from './monorepo.mjs';

const FLOOR = `const fs = require('fs');
  const texts = fs.readdirSync('packages').map(name => fs.readFileSync('packages/' + name + '/package.json', 'utf8'));
  require('crypto').createHash('sha256').update(texts.join()).digest();`;

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkNeedsInstall(bench) {
  writeWorkspaces(bench, `checked`, 500);
  await bench.makeProject(`checked`, {workspaces: [`packages/*`], scripts: {noop: `/bin/true`}});
  await bench.time(bench.skein(`checked`, `install`));

  const cwd = join(bench.folder, `checked`);

  bench.write(`floor.cjs`, FLOOR);

  const {NODE_EXTRA_CA_CERTS} = process.env;

  // The time of a bare Node is the yardstick here, and depends on this variable more than on anything else.
  for (const env of [{}, ...NODE_EXTRA_CA_CERTS ? [{NODE_EXTRA_CA_CERTS}] : []]) {
    /** @param {Array<string>} args */
    const node = (...args) => ({argv: [process.execPath, ...args], cwd, env});

    const times = await bench.compare(61, {
      'node -e 0': node(`-e`, `0`),
      'reading and hashing the manifests': node(join(bench.folder, `floor.cjs`)),
      'the needs-install binary': node(join(ROOT, `packages/install-state/dist/cli.js`)),
    });

    const condition = `NODE_EXTRA_CA_CERTS` in env ? `, with extra certificates` : ``;
    bench.check(`the binary at 500 workspaces, against node -e 0${condition}`, times[`the needs-install binary`] / times[`node -e 0`], 1.6);
  }

  const run = await bench.compare(31, {
    'a no-op yarn run': bench.skein(`checked`, `run noop`),
    'with the check': {...bench.skein(`checked`, `run noop`), env: {YARN_PLUGINS: ALL_IN_ONE, YARN_VERIFY_DEPS_BEFORE_RUN: `error`}},
  });

  bench.check(`a no-op yarn run with the check, against one without`, run[`with the check`] / run[`a no-op yarn run`], 1.08);
}

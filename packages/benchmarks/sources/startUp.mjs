import {readdirSync, statSync} from 'node:fs';
import {join} from 'node:path';

import {ROOT} from '../../../scripts/toolchain.mjs';

import {writeWorkspaces} from './monorepo.mjs';

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkStartUp(bench) {
  for (const name of readdirSync(join(ROOT, `dist`)))
    console.log(`  ${name}: ${Math.round(statSync(join(ROOT, `dist`, name)).size / 1024)} KB`);

  for (const size of [1, 500]) {
    const project = `start-up-${size}`;

    writeWorkspaces(bench, project, size - 1);
    await bench.makeProject(project, {workspaces: [`packages/*`], scripts: {noop: `/bin/true`}});

    for (const args of [`--version`, `run noop`, `install`]) {
      const {stock, skein} = await bench.compare(81, {stock: bench.stock(project, args), skein: bench.skein(project, args)});
      bench.check(`yarn ${args} at ${size} ${size === 1 ? `workspace` : `workspaces`}, against stock`, skein / stock, 1.08);
    }
  }
}

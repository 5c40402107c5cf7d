import {readFileSync} from 'node:fs';
import {join} from 'node:path';

import {REAL_DEPENDENCIES} from './monorepo.mjs';

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkPeers(bench) {
  await bench.makeProject(`peers`, {devDependencies: REAL_DEPENDENCIES});

  const lockfile = join(bench.folder, `peers/yarn.lock`);
  const stockLockfile = readFileSync(lockfile, `utf8`);
  const count = stockLockfile.split(`\n  resolution: `).length - 1;

  if (count < 400)
    throw new Error(`The project has only ${count} packages`);

  const lax = bench.skein(`peers`, `install`);
  const strict = {...lax, env: {...lax.env, YARN_STRICT_PEER_DEPENDENCIES: `true`}};

  // With nothing to fetch or link, the check's share of the time is at its largest.
  const times = await bench.compare(21, {'stock install': bench.stock(`peers`, `install`), 'Skein': lax, 'Skein, strict': strict});

  bench.check(`a strict install of ${count} packages, against one that isn't`, times[`Skein, strict`] / times.Skein, 1.05);

  bench.write(`peers/yarn.lock`, ``);
  await bench.time(strict);

  if (readFileSync(lockfile, `utf8`) !== stockLockfile)
    throw new Error(`Skein's lockfile differs from stock Yarn's`);
}

import {readdirSync} from 'node:fs';
import {join} from 'node:path';

import {ALL_IN_ONE} from '../../../scripts/toolchain.mjs';

import {REAL_DEPENDENCIES} from './monorepo.mjs';
import {measurePeakMemory} from './usage.mjs';

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkInstallCache(bench) {
  bench.write(`cached/.yarnrc.yml`, `nodeLinker: node-modules\nenableScripts: true\nglobalFolder: ../cached-global\n`);
  await bench.makeProject(`cached`, {dependencies: REAL_DEPENDENCIES});

  /**
   * @param {boolean} usesCache
   * @param {Array<string>} removed
   * @returns {import('./Bench.mjs').Command}
   */
  const install = (usesCache, ...removed) => ({
    ...bench.stock(`cached`, `install --immutable`),
    env: usesCache ? {YARN_PLUGINS: ALL_IN_ONE, YARN_INSTALL_CACHE: `../cached-trees`} : {},
    prepare: () => bench.remove(`cached/node_modules`, `cached/.yarn`, ...removed),
  });

  const commands = {
    cold: install(false, `cached-global`),
    warm: install(false),
    miss: install(true, `cached-global`, `cached-trees`),
    hit: install(true, `cached-global`),
  };

  const {cold, warm, miss, hit} = await bench.compare(5, commands);

  bench.check(`a hit, against an install with an empty Yarn cache`, hit / cold, 0.2);
  bench.check(`a hit, against an install with a warm Yarn cache`, hit / warm, 1);
  bench.check(`a miss, against the cold install alone`, miss / cold, 1.15);

  /** @type {Record<string, number>} */
  const peaks = {};

  for (const [name, command] of Object.entries(commands)) {
    command.prepare?.();

    const {child, done} = bench.spawn(command);
    child.stdout.resume();

    peaks[name] = await measurePeakMemory(child.pid, done);
    console.log(`  peak memory, ${name}: ${peaks[name].toFixed(0)} MB`);
  }

  if (readdirSync(join(bench.folder, `cached-global/cache`)).some(name => name.endsWith(`.zip`)))
    throw new Error(`The last install was no hit`);

  bench.check(`peak memory of a miss or a hit, beyond the cold install's`, Math.max(peaks.miss, peaks.hit) - peaks.cold, 400, ` MB`);
}

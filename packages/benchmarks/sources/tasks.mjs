import {setTimeout as delay} from 'node:timers/promises';

import {FLOOD, measurePeakMemory} from './usage.mjs';

const NAMES = Array.from({length: 10}, (_, index) => `noop${index}`);

/** @param {import('./Bench.mjs').Bench} bench */
async function measureSpeed(bench) {
  await bench.makeProject(`tasks`, {scripts: Object.fromEntries(NAMES.map(name => [name, `/bin/true`])), tasks: {all: NAMES}});

  bench.write(`wireit/.yarnrc.yml`, `nodeLinker: node-modules\n`);
  await bench.makeProject(`wireit`, {
    devDependencies: {wireit: `^0.15.0`},
    scripts: Object.fromEntries([`all`, ...NAMES].map(name => [name, `wireit`])),
    wireit: {all: {dependencies: NAMES}, ...Object.fromEntries(NAMES.map(name => [name, {command: `/bin/true`}]))},
  });

  const times = await bench.compare(21, {
    'stock yarn run of one': bench.stock(`tasks`, `run noop0`),
    'yarn tasks run of ten': bench.skein(`tasks`, `tasks run all`),
    'yarn run of the same task': bench.skein(`tasks`, `run all`),
    'Wireit of ten': bench.stock(`wireit`, `run all`),
  });

  const slower = Math.max(times[`yarn tasks run of ten`], times[`yarn run of the same task`]);

  bench.check(`ten no-op scripts, against a stock run of one`, slower / times[`stock yarn run of one`], 1.3);
  bench.check(`ten no-op scripts, against Wireit`, slower / times[`Wireit of ten`], 1);
}

/** @param {import('./Bench.mjs').Bench} bench */
async function measureMemory(bench) {
  bench.write(`flood/flood.cjs`, FLOOD);
  await bench.makeProject(`flood`, {scripts: {lines: `node flood.cjs lines`, endless: `node flood.cjs`}});

  for (const args of [`lines`, `endless`, `lines --group`, `endless --json`]) {
    const {child, done} = bench.spawn(bench.skein(`flood`, `tasks run ${args}`));
    const peak = measurePeakMemory(child.pid, done);

    // The reader takes nothing for three seconds, then rests after each megabyte.
    await delay(3000);

    let bytes = 0;
    for await (const chunk of child.stdout)
      if (Math.floor(bytes / 1e6) < Math.floor((bytes += chunk.length) / 1e6))
        await delay(5);

    if (bytes < 1e9)
      throw new Error(`Only ${bytes} bytes arrived`);

    bench.check(`peak memory for 1 GB to a slow reader (${args})`, await peak, 250, ` MB`);
  }
}

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkTasks(bench) {
  await measureSpeed(bench);
  await measureMemory(bench);
}

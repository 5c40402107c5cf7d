import {readFileSync} from 'node:fs';
import {join} from 'node:path';
import {setTimeout as delay} from 'node:timers/promises';

import {FLOOD, readCpuSeconds, readMemory} from './usage.mjs';

const IDLE_SECONDS = 20;

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkBackgroundScripts(bench) {
  const idle = Object.fromEntries(Array.from({length: 10}, (_, index) => [`idle${index}`, `node -e "setInterval(() => {}, 1e6)"`]));

  bench.write(`bg/flood.cjs`, FLOOD);
  await bench.makeProject(`bg`, {
    scripts: {noop: `/bin/true`},
    backgroundScripts: {...idle, flood: {command: `node flood.cjs lines; sleep 1000`, ready: {log: `^flooded`, timeout: 600}}},
  });

  try {
    await bench.time(bench.skein(`bg`, `bg start idle*`));
    const {pid} = JSON.parse(readFileSync(join(bench.folder, `bg/.yarn/bg/state.json`), `utf8`)).supervisor;

    const cpuBefore = readCpuSeconds(pid);
    await delay(IDLE_SECONDS * 1000);

    const idleMemory = readMemory(pid, `VmRSS`);
    bench.check(`supervisor's memory with ten idle scripts`, idleMemory, 65, ` MB`);
    bench.check(`supervisor's CPU with ten idle scripts`, (readCpuSeconds(pid) - cpuBefore) / IDLE_SECONDS * 100, 1, `%`);

    const times = await bench.compare(21, {
      'stock no-op yarn run': bench.stock(`bg`, `run noop`),
      'bg status': bench.skein(`bg`, `bg status`),
    });

    bench.check(`bg status, against a stock no-op run`, times[`bg status`] / times[`stock no-op yarn run`], 1.3);

    /** @type {Array<number>} */
    const samples = [];
    const timer = setInterval(() => samples.push(readMemory(pid, `VmRSS`)), 50);
    const seconds = await bench.time(bench.skein(`bg`, `bg start flood`)).finally(() => clearInterval(timer));

    const [first, second] = [samples.slice(0, samples.length / 2), samples.slice(samples.length / 2)].map(half => Math.max(...half));
    console.log(`  1 GB logged in ${seconds.toFixed(1)} s`);
    console.log(`  peak memory ${first.toFixed(0)} MB in the first half, ${second.toFixed(0)} MB in the second`);
    bench.check(`supervisor's peak memory in the second half of 1 GB, against the first`, second / first, 1.1);
  } finally {
    await bench.time(bench.skein(`bg`, `bg stop`));
  }
}

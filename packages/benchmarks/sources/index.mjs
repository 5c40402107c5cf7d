// `yarn bench [suite…]`. Exits with 1 if a target is missed.
import {cpus} from 'node:os';

import {PINNED_YARN} from '../../../scripts/toolchain.mjs';

import {benchmarkBackgroundScripts} from './backgroundScripts.mjs';
import {Bench} from './Bench.mjs';
import {benchmarkFastRun} from './fastRun.mjs';
import {benchmarkForeach} from './foreach.mjs';
import {benchmarkInstallCache} from './installCache.mjs';
import {benchmarkNeedsInstall} from './needsInstall.mjs';
import {benchmarkNohoist} from './nohoist.mjs';
import {benchmarkPeers} from './peers.mjs';
import {benchmarkPnpCompat} from './pnpCompat.mjs';
import {benchmarkScale} from './scale.mjs';
import {benchmarkStartUp} from './startUp.mjs';
import {benchmarkTaskCache} from './taskCache.mjs';
import {benchmarkTasks} from './tasks.mjs';

const SUITES = Object.entries({
  'start-up': benchmarkStartUp,
  'fast-run': benchmarkFastRun,
  'scale': benchmarkScale,
  'tasks': benchmarkTasks,
  'task-cache': benchmarkTaskCache,
  'bg': benchmarkBackgroundScripts,
  'foreach': benchmarkForeach,
  'needs-install': benchmarkNeedsInstall,
  'install-cache': benchmarkInstallCache,
  'nohoist': benchmarkNohoist,
  'peers': benchmarkPeers,
  'pnp-compat': benchmarkPnpCompat,
});

const names = process.argv.slice(2);
const suites = SUITES.filter(([name]) => names.length === 0 || names.includes(name));

if (process.platform !== `linux` || suites.length < names.length) {
  console.error(`The benchmarks need Linux. The suites are: ${SUITES.map(([name]) => name).join(`, `)}.`);
  process.exit(2);
}

console.log(`Yarn ${PINNED_YARN}, Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);

const bench = new Bench();

try {
  for (const [name, run] of suites) {
    console.log(`\n${name}`);
    await run(bench);
  }
} finally {
  bench.dispose();
}

process.exitCode = bench.missed > 0 ? 1 : 0;

import {join} from 'node:path';

import {writeWorkspaces} from './monorepo.mjs';
import {measurePeakMemory} from './usage.mjs';

const NOOP = `workspaces foreach -Apt -j 2 run noop`;
const BUILD = `workspaces foreach -Apt -j unlimited run build`;

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkForeach(bench) {
  const binary = bench.installPnpm();

  /** @type {(size: number, args: string) => import('./Bench.mjs').Command} */
  const pnpm = (size, args) => ({argv: [binary, ...args.split(` `)], cwd: join(bench.folder, `pnpm${size}`)});

  /** @type {Record<number, number>} */
  const criticalPaths = {};

  for (const size of [50, 500, 5000]) {
    criticalPaths[size] = writeWorkspaces(bench, `yarn${size}`, size);
    await bench.makeProject(`yarn${size}`, {workspaces: [`packages/*`]});
  }

  for (const size of [50, 500]) {
    writeWorkspaces(bench, `pnpm${size}`, size);
    bench.write(`pnpm${size}/package.json`, {private: true});
    bench.write(`pnpm${size}/pnpm-workspace.yaml`, `packages: ["packages/*"]\n`);
    await bench.time(pnpm(size, `install --offline --no-frozen-lockfile`));
  }

  console.log(`no-op, 500 workspaces`);
  const noop = await bench.compare(7, {Skein: bench.skein(`yarn500`, NOOP), pnpm: pnpm(500, `-r --workspace-concurrency=2 run noop`)});
  const stock = await bench.compare(1, {'stock Yarn': bench.stock(`yarn500`, NOOP)});

  bench.check(`500 no-ops, against pnpm`, noop.Skein / noop.pnpm, 1.3);
  bench.check(`500 no-ops, against stock Yarn`, noop.Skein / stock[`stock Yarn`], 0.1);

  console.log(`build, 50 workspaces, with a critical path of ${criticalPaths[50].toFixed(1)} s`);
  const build = await bench.compare(5, {
    'Skein': bench.skein(`yarn50`, BUILD),
    'pnpm': pnpm(50, `-r --workspace-concurrency=50 run build`),
    'stock Yarn': bench.stock(`yarn50`, BUILD),
    'stock no-op yarn run': bench.stock(`yarn50/packages/w10000`, `run noop`),
  });

  const afterStart = build.Skein - build[`stock no-op yarn run`];
  bench.check(`50 builds less one no-op run, against the critical path`, afterStart / criticalPaths[50], 1.1);

  console.log(`no-op, 5,000 workspaces`);
  const scale = await bench.compare(3, {'Skein, 5,000': bench.skein(`yarn5000`, NOOP), 'Skein, 500': bench.skein(`yarn500`, NOOP)});
  bench.check(`5,000 no-ops, against 500`, scale[`Skein, 5,000`] / scale[`Skein, 500`], 11);

  const {child, done} = bench.spawn(bench.skein(`yarn5000`, NOOP));
  child.stdout.resume();
  bench.check(`peak memory for 5,000 no-ops`, await measurePeakMemory(child.pid, done), 600, ` MB`);
}

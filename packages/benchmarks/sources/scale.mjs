import {writeWorkspaces} from './monorepo.mjs';
import {measurePeakMemory} from './usage.mjs';

const COMMANDS = [`needs-install --deep`, `install-cache key`, `tasks run all --dry-run`, `tasks run -A test --dry-run`, `peers check`];

/**
 * @param {import('./Bench.mjs').Bench} bench
 * @param {number} size
 */
async function measure(bench, size) {
  const project = `scale-${size}`;

  writeWorkspaces(bench, project, size);
  await bench.makeProject(project, {
    workspaces: [`packages/*`],
    tasks: {all: Array.from({length: size}, (_, index) => `w${10_000 + index}#noop`)},
    scriptsMeta: {'*#build': {dependsOn: [`^build`]}, '*#test': {dependsOn: [`build`], run: `/bin/true`}},
  });

  await bench.time(bench.skein(project, `install`));

  const results = [];

  for (const args of COMMANDS) {
    const startedAt = performance.now();
    const {child, done} = bench.spawn(bench.skein(project, args));
    child.stdout.resume();

    const memory = await measurePeakMemory(child.pid, done);
    const time = (performance.now() - startedAt) / 1000;

    console.log(`  yarn ${args}, ${size} workspaces: ${time.toFixed(2)} s, ${memory.toFixed(0)} MB`);
    results.push({time, memory});
  }

  return results;
}

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkScale(bench) {
  const [usual, large] = [await measure(bench, 500), await measure(bench, 5000)];

  for (const [index, args] of COMMANDS.entries()) {
    bench.check(`the time of yarn ${args}, for ten times the workspaces`, large[index].time / usual[index].time, 11);
    bench.check(`its memory`, large[index].memory / usual[index].memory, 11);
  }
}

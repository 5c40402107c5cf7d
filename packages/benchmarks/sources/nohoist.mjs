import {build} from 'esbuild';
import {existsSync} from 'node:fs';
import {createRequire} from 'node:module';
import {join} from 'node:path';
import {fileURLToPath} from 'node:url';

import {getMedian} from './Bench.mjs';
import {REAL_DEPENDENCIES} from './monorepo.mjs';

const PATTERNS = [`**/typescript`, `app/eslint*`, `**/webpack-sources`, `app/jest`];

/** @param {import('./Bench.mjs').Bench} bench */
async function measureInstalls(bench) {
  const {esbuild, typescript, ...others} = REAL_DEPENDENCIES;

  for (const project of [`hoisted`, `kept`]) {
    bench.write(`${project}/.yarnrc.yml`, `nodeLinker: node-modules\n`);
    bench.write(`${project}/packages/app/package.json`, {name: `app`, dependencies: {typescript, ...others}});
    bench.write(`${project}/packages/tools/package.json`, {name: `tools`, dependencies: {esbuild}});

    await bench.makeProject(project, {workspaces: {packages: [`packages/*`], ...project === `kept` && {nohoist: PATTERNS}}});
  }

  const [stock, skein] = [bench.stock(`hoisted`, `install`), bench.skein(`kept`, `install`)];

  // From a warm cache, so that the link step isn't hidden by the network.
  /** @param {string} project */
  const clean = project => () => {
    const installed = [`node_modules`, `packages/app/node_modules`, `packages/tools/node_modules`, `.yarn`];
    bench.remove(...installed.map(path => `${project}/${path}`));
  };

  const times = await bench.compare(7, {
    'stock install': {...stock, prepare: clean(`hoisted`)},
    'install with patterns': {...skein, prepare: clean(`kept`)},
  });

  if (!existsSync(join(skein.cwd, `packages/app/node_modules/webpack-sources`)))
    throw new Error(`The patterns kept nothing`);

  bench.check(`an install with patterns, against stock`, times[`install with patterns`] / times[`stock install`], 1.15);

  const noOps = await bench.compare(11, {'stock no-op install': stock, 'no-op install with patterns': skein});
  bench.check(`a no-op install with patterns, against stock`, noOps[`no-op install with patterns`] / noOps[`stock no-op install`], 1.15);
}

/**
 * Times the matcher alone, as the rest of an install would hide it. The graph is a ladder of rungs of two
 * packages that both depend on both of the next, so the number of chains doubles with each rung.
 *
 * @param {import('./Bench.mjs').Bench} bench
 */
async function measureMatching(bench) {
  const outfile = join(bench.folder, `matcher.cjs`);
  const resolveDir = fileURLToPath(new URL(`../../plugin-nohoist/sources/patterns`, import.meta.url));
  const contents = `export * from './Matcher'; export * from './glob';`;

  await build({stdin: {contents, resolveDir}, bundle: true, platform: `node`, outfile, logLevel: `error`});
  const {Matcher, compileGlob} = createRequire(import.meta.url)(outfile);

  /** @param {number} height */
  const time = height => {
    /** @param {Map<string, object>} dependencies */
    const makeDependent = dependencies => ({dependencies, peers: new Set(), lent: new Set(), skipped: [], site: null});

    /** @type {Map<string, object>} */
    let rung = new Map([[`goal`, {...makeDependent(new Map()), version: `goal`}]]);
    for (let index = 0; index < height; index++)
      rung = new Map([`left${index}`, `right${index}`].map(name => [name, {...makeDependent(rung), version: name}]));

    const site = {...makeDependent(rung), name: `app`, cwd: `/app`};
    const workspace = {cwd: site.cwd, getRecursiveWorkspaceChildren: () => []};
    const rules = [`**/goal`, `**/left*/**/right*/goal`, `left*/**`].map(pattern => ({workspace, start: compileGlob(pattern)}));

    const startedAt = performance.now();
    const {size} = new Matcher({sites: new Map([[site.cwd, site]])}, rules).findKeeps(site);

    if (size !== 2 * height + 1)
      throw new Error(`Only ${size} packages were kept`);

    return performance.now() - startedAt;
  };

  const [small, large] = [500, 5000].map(height => {
    const median = getMedian(Array.from({length: 11}, () => time(height)));
    console.log(`  matching ${2 * height} packages, 2^${height} chains: ${median.toFixed(1)} ms (median of 11)`);
    return median;
  });

  // Linear is 10, and quadratic 100. The rest is room for caches and the garbage collector.
  bench.check(`matching ten times the packages`, large / small, 20);
}

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkNohoist(bench) {
  await measureMatching(bench);
  await measureInstalls(bench);
}

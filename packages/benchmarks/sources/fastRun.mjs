import {readFileSync} from 'node:fs';
import {join} from 'node:path';

import {REAL_DEPENDENCIES, writeWorkspaces} from './monorepo.mjs';

/** With the usual toolchain, these come to more than 1,500 packages. */
const LARGE_DEPENDENCIES = {...REAL_DEPENDENCIES, 'react': `18.3.1`, 'react-scripts': `5.0.1`, '@docusaurus/core': `3.9.2`};

const SCRIPTS = {
  noop: `/bin/true`,
  three: Array(3).fill(`yarn noop`).join(` && `),
  thirteen: Array(13).fill(`yarn noop`).join(` && `),
  shell: `sh -c 'yarn noop'`,
  // The commands of `thirteen`, with only three of them behind a call.
  direct: [...Array(3).fill(`yarn noop`), ...Array(10).fill(`/bin/true`)].join(` && `),
};

const LARGE_MANIFEST = {name: `large`, private: true, workspaces: [`packages/*`], scripts: SCRIPTS, devDependencies: LARGE_DEPENDENCIES};

/**
 * @param {import('./Bench.mjs').Bench} bench
 * @param {string} project
 * @param {string} pnpm
 */
async function compareRuns(bench, project, pnpm) {
  /** @type {(script: string) => Promise<unknown>} */
  const warmUp = script => bench.time(bench.skein(project, `run ${script}`));

  // The first run makes the index, and the second the compile cache.
  await warmUp(`noop`);
  await warmUp(`shell`);

  // npm and pnpm read no dependencies in order to run a script, so they get the scripts alone.
  const cwd = join(bench.folder, `scripts-alone`);

  const one = await bench.compare(11, {
    'stock Yarn': bench.stock(project, `noop`),
    'Skein': bench.skein(project, `noop`),
    'npm': {argv: [`npm`, `run`, `noop`], cwd},
    'pnpm': {argv: [pnpm, `run`, `noop`], cwd},
  });

  bench.check(`a no-op run, against stock`, one.Skein / one[`stock Yarn`], 0.5);

  const three = await bench.compare(3, {'stock Yarn': bench.stock(project, `three`), 'Skein': bench.skein(project, `three`)});
  bench.check(`a script of three calls, against stock`, three.Skein / three[`stock Yarn`], 0.15);

  const shell = await bench.compare(5, {'stock Yarn': bench.stock(project, `shell`), 'Skein': bench.skein(project, `shell`)});
  bench.check(`a call through sh, against stock`, shell.Skein / shell[`stock Yarn`], 0.4);

  const more = await bench.compare(21, {
    'no-op': bench.skein(project, `noop`),
    '3 calls': bench.skein(project, `three`),
    '13 calls': bench.skein(project, `thirteen`),
    '3 calls and 10 commands': bench.skein(project, `direct`),
  });

  bench.check(`ten more calls, against a no-op run`, (more[`13 calls`] - more[`3 calls`]) / more[`no-op`], 0.25);

  const commandsAlone = (more[`3 calls and 10 commands`] - more[`3 calls`]) / more[`no-op`];
  console.log(`  of which their ten commands take ${commandsAlone.toFixed(3)}× with no call around them`);
}

/** @param {import('./Bench.mjs').Bench} bench */
export async function benchmarkFastRun(bench) {
  const pnpm = bench.installPnpm();

  bench.write(`scripts-alone/package.json`, {private: true, scripts: SCRIPTS});
  await bench.time({argv: [pnpm, `install`], cwd: join(bench.folder, `scripts-alone`)});

  console.log(`an empty project`);
  await bench.makeProject(`empty`, {scripts: SCRIPTS});
  await bench.time(bench.skein(`empty`, `noop`));

  const empty = await bench.compare(21, {'stock Yarn': bench.stock(`empty`, `noop`), 'Skein': bench.skein(`empty`, `noop`)});
  bench.check(`a no-op run, against stock`, empty.Skein / empty[`stock Yarn`], 1);

  let lockfile = ``;

  for (const linker of [`pnp`, `node-modules`]) {
    const project = `large-${linker}`;

    writeWorkspaces(bench, project, 50);
    bench.write(`${project}/package.json`, LARGE_MANIFEST);
    bench.write(`${project}/.yarnrc.yml`, `nodeLinker: ${linker}\nenableScripts: false\n`);
    bench.write(`${project}/yarn.lock`, lockfile);

    await bench.time(bench.stock(project, `install`));
    lockfile = readFileSync(join(bench.folder, project, `yarn.lock`), `utf8`);

    console.log(`${lockfile.match(/^ {2}resolution: /gm)?.length} packages under ${linker}`);
    await compareRuns(bench, project, pnpm);
  }
}

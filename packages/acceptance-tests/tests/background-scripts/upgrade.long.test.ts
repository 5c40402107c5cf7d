import {execFileSync, spawnSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {getBundle, isRunning, makeFolder, ROOT, until} from '../rig';

import {setUp} from './setUp';

/** The last release whose supervisor speaks version 1 of the protocol. */
const RELEASE = `35dc5a8`;

// An archive of the sources, or a shallow clone, has no history to build it from.
const hasHistory = spawnSync(`git`, [`cat-file`, `-e`, `${RELEASE}^{commit}`], {cwd: ROOT}).status === 0;

/** Builds the release's own sources, with today's libraries. */
function buildRelease() {
  const folder = makeFolder();
  execFileSync(`tar`, [`-x`], {cwd: folder, input: execFileSync(`git`, [`archive`, RELEASE], {cwd: ROOT, maxBuffer: Infinity})});

  const modules = path.join(folder, `node_modules`);
  fs.mkdirSync(path.join(modules, `@yarn-skein`), {recursive: true});

  for (const name of fs.readdirSync(path.join(ROOT, `node_modules`)).filter(name => ![`@yarn-skein`, `chokidar`].includes(name)))
    fs.symlinkSync(path.join(ROOT, `node_modules`, name), path.join(modules, name));
  for (const name of [`core`, `install-state`])
    fs.symlinkSync(path.join(folder, `packages`, name), path.join(modules, `@yarn-skein`, name));

  // It's no longer a dependency, and only `watch` uses it, which this test doesn't.
  fs.writeFileSync(path.join(modules, `chokidar.js`), `export const watch = null;`);

  execFileSync(process.execPath, [`scripts/build.mjs`, `background-scripts`], {cwd: folder, stdio: `pipe`});
  return path.join(folder, `dist/plugin-skein-background-scripts.js`);
}

(hasHistory ? test : test.skip)(`a supervisor of the last release keeps its scripts and logs through an upgrade, and back`, async () => {
  const released = buildRelease();
  const {project, define, start, getSupervisorPid} = await setUp({a: {}, b: {}}, undefined, {bundles: [], plugins: [released]});

  const [a] = await start(`bg start a`, [`a`]);
  const oldSupervisor = getSupervisorPid();

  project.editSettings({plugins: [getBundle(`skein`)]});
  await a.print(`across the upgrade\n`);

  expect((await project.status()).a).toMatchObject({state: `running`, pid: a.pid, supervised: true, definition: `current`, install: `current`});

  const [b] = await start(`bg start`, [`b`]);
  expect([a.isRunning, getSupervisorPid()]).toEqual([true, oldSupervisor]);

  // It would pass over a new field, so it isn't given one.
  project.editManifest({backgroundScripts: define({a: {}, b: {ports: {PORT: `auto`}}})});
  expect(await project.yarn(`bg restart b`)).toMatchObject({code: 1, stderr: expect.stringContaining(`yarn bg stop -A`)});
  expect([a.isRunning, b.isRunning]).toEqual([true, true]);

  const [newA, newB] = await start(`bg restart`, [`a`, `b`]);
  await until(() => !isRunning(oldSupervisor));

  expect([a.isRunning, b.isRunning, newB.env.PORT]).toEqual([false, false, expect.stringMatching(/^\d+$/)]);
  expect(await project.output(`bg logs a`)).toBe(`ready\nacross the upgrade\nready\n`);

  // As after a checkout of an older branch.
  project.editSettings({plugins: [released]});
  const [lastA] = await start(`bg restart a`, [`a`]);

  expect(await project.status()).toMatchObject({a: {pid: lastA.pid}, b: {pid: newB.pid}});
  expect(await project.output(`bg logs a`)).toBe(`ready\nacross the upgrade\nready\nready\n`);

  await project.output(`bg stop`);
  expect([newA, lastA, newB].map(({isRunning}) => isRunning)).toEqual([false, false, false]);
}, 300_000);

import {execFileSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {isRunning, kill, makeFolder, testOnLinux} from '../rig';

import {setUp} from './setUp';

/** Makes a project take macOS's way of listing processes, with a `ps` of the test's own. */
function replacePs(project, makeScript) {
  const folder = makeFolder();
  const realPs = execFileSync(`sh`, [`-c`, `command -v ps`], {encoding: `utf8`}).trim();

  fs.writeFileSync(path.join(folder, `ps`), `#!/bin/sh\n${makeScript(realPs)}\n`, {mode: 0o755});
  Object.assign(project.env, {SKEIN_PROCESS_TABLE: `ps`, PATH: folder + path.delimiter + project.env.PATH});
}

testOnLinux(`one start lists the system's processes at most three times, and records scripts that hide their environment`, async () => {
  const {project, start, getSupervisorPid} = await setUp({
    a: {},
    b: {dependsOn: [`a`, `build`]},
    c: {dependsOn: [`b`], ready: {command: `sh -c 'echo >> tries; test $(wc -l < tries) -gt 3'`}},
    hidden: {command: `echo ready; env -i sleep 1000`, dependsOn: [`c`]},
  }, () => ({scripts: {build: `echo built`}}));

  replacePs(project, ps => `echo >> '${project.path(`scans`)}'; exec ${ps} "$@"`);

  await start(`bg start`, [`a`, `b`, `c`]);
  expect([1, 2, 3]).toContain(project.read(`scans`).length);

  const {pid} = (await project.status()).hidden;
  await kill(getSupervisorPid());
  await project.output(`bg stop`);

  expect([typeof pid, isRunning(pid)]).toEqual([`number`, false]);
});

testOnLinux.each([[`fails`, `exit 127`], [`is empty`, `true`], [`hangs`, `exec sleep 1000`]])(`when ps %s, scripts start and stop`, async (_, script) => {
  const {puppets, project, start} = await setUp({api: {}});
  replacePs(project, () => script);

  const [api] = await start(`bg start`, [`api`]);
  await api.spawn(`worker`);
  const worker = await puppets.next(`worker`);

  expect(await project.output(`bg stop`)).toBe(`✓ api has stopped\n`);
  expect([api.isRunning, worker.isRunning]).toEqual([false, false]);

  // The clean-up needn't wait for it.
  delete project.env.SKEIN_PROCESS_TABLE;
});

testOnLinux(`with neither ps nor a supervisor, a pid that can't be verified is named and not signalled`, async () => {
  const {project, start, getSupervisorPid} = await setUp({api: {}});
  replacePs(project, () => `exit 1`);

  const [api] = await start(`bg start`, [`api`]);
  expect((await project.status()).api).toMatchObject({state: `running`, pid: api.pid});
  await kill(getSupervisorPid());

  expect(await project.yarn(`bg stop`)).toMatchObject({code: 1, stderr: expect.stringContaining(`pid ${api.pid} may be it or a stranger`)});
  expect(api.isRunning).toBe(true);
});

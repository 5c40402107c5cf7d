import {spawn} from 'child_process';
import path from 'path';

import {isRunning, kill, makeProject, onCleanUp, testOnLinux, until} from '../rig';

import {setUp} from './setUp';

async function setUpDaemon(makeFields) {
  const context = await setUp({});
  const {puppets, project} = context;

  const command = `node ${JSON.stringify(path.join(__dirname, `daemon.cjs`))} db.pid ${puppets.command(`db`)}`;
  project.editManifest({backgroundScripts: {db: {command, ...makeFields(puppets, command)}}});

  return context;
}

test(`a daemon is followed through its pidFile: shown, restarted, asked to stop, and found after the supervisor is killed`, async () => {
  const {puppets, project, getSupervisorPid} = await setUpDaemon(puppets => ({
    pidFile: `db.pid`,
    stopCommand: puppets.command(`stop`),
    stopTimeout: 1000,
    restart: `on-failure`,
  }));

  const [first] = await Promise.all([puppets.next(`db`), project.output(`bg start`)]);
  expect((await project.status()).db).toMatchObject({state: `running`, pid: first.pid});

  await first.exit();
  const second = await puppets.next(`db`);
  await until(async () => (await project.status()).db.state === `running`);
  expect(await project.output(`bg logs`)).toContain(`Skein: its daemon (pid ${first.pid}) has ended; it is restarting`);

  await second.trap(`SIGTERM`);
  await kill(getSupervisorPid());

  const stop = project.start(`bg stop`);
  const stopper = await puppets.next(`stop`);
  await second.exit();
  await stopper.exit();

  expect(await stop.result).toEqual({code: 0, stdout: `✓ db has stopped\n`, stderr: ``});
  expect([second.signals, puppets.started]).toEqual([[], [`db`, `db`, `stop`]]);
});

test(`a daemon whose stopCommand fails gets its signal, and the user is told`, async () => {
  const {puppets, project} = await setUpDaemon(() => ({pidFile: `db.pid`, stopCommand: `exit 7`}));
  const [db] = await Promise.all([puppets.next(`db`), project.output(`bg start`)]);

  expect(await project.yarn(`bg stop`)).toMatchObject({code: 0, stderr: expect.stringContaining(`its stopCommand ended with exit code 7`)});
  expect(db.isRunning).toBe(false);
});

testOnLinux(`a pid that is stale, or that the script didn't start, is never signalled`, async () => {
  const stranger = spawn(`sleep`, [`1000`], {detached: true});
  onCleanUp(() => stranger.kill());

  const fields = {stopCommand: `echo > asked`, ready: {command: `true`, timeout: 1}};
  const project = await makeProject({backgroundScripts: {
    stale: {command: `true`, pidFile: `stale.pid`, ...fields},
    foreign: {command: `echo ${stranger.pid} > foreign.pid`, pidFile: `foreign.pid`, ...fields},
    dead: {command: `sh -c 'sh -c "exit" & wait; echo $! > dead.pid'`, pidFile: `dead.pid`},
  }}, {files: {'stale.pid': `${stranger.pid}\n`}});

  const {code, stderr} = await project.yarn(`bg start`);
  await project.output(`bg stop`);

  expect([code, isRunning(stranger.pid), project.exists(`asked`)]).toEqual([1, true, false]);
  expect(stderr).toContain(`stale failed to start: it timed out after 1s of waiting for its pidFile, which is left from before the launch`);
  expect(stderr).toContain(`which names pid ${stranger.pid}, which the script didn't start`);
  expect(stderr).toMatch(/dead failed to start: its pidFile names pid \d+, which has ended/);
});

testOnLinux(`a daemon with no pidFile is named when it escapes, and stopped when it can be traced`, async () => {
  const {puppets, project} = await setUpDaemon(() => ({ready: {log: `never`}}));

  const [db, escaped] = await Promise.all([puppets.next(`db`), project.yarn(`bg start`)]);
  expect(escaped.stderr).toMatch(new RegExp(`db: it seems to have left the foreground, .*\\b${db.pid}\\b.*"pidFile"`));
  expect((await project.status()).db.warning).toContain(`pidFile`);

  project.editManifest({backgroundScripts: {db: {command: `sh -c 'setsid sleep 1000 & echo $! > db.pid'`, ready: {log: `never`}}}});

  expect((await project.yarn(`bg start`)).stderr).toMatch(/left the foreground.*"pidFile"/);
  expect(isRunning(Number(project.read(`db.pid`)))).toBe(false);
});

testOnLinux(`a daemon that escapes from a command that goes on is given away by its port`, async () => {
  const {puppets, project} = await setUpDaemon((_, command) => ({command: `${command}; sleep 1000`, ports: {PORT: `auto`}, ready: {port: `\${PORT}`}}));

  const run = project.start(`bg start`);
  const db = await puppets.next(`db`);
  await db.listen((await project.status()).db.declaredPorts.PORT);

  const warning = `as a daemon that "yarn bg stop" can't reach (pid ${db.pid})`;

  expect(await run.result).toMatchObject({code: 0, stderr: expect.stringContaining(warning)});
  expect(await project.yarn(`bg stop`)).toMatchObject({code: 1, stderr: expect.stringContaining(warning)});
});

test(`a script with only a stopCommand runs on after its command, as a container does, and a failed stop isn't a success`, async () => {
  const project = await makeProject({backgroundScripts: {
    box: {command: `echo > box`, stopCommand: `rm box`, ready: {command: `cat box`}},
    clash: {command: `exit 1`, stopCommand: `echo > asked`},
  }});

  expect((await project.yarn(`bg start`)).code).toBe(1);
  expect((await project.status()).box).toMatchObject({state: `running`, pid: null});

  await project.output(`bg stop`);
  expect([project.exists(`box`), project.exists(`asked`)]).toEqual([false, false]);

  await project.output(`bg start box`);
  project.remove(`box`);
  expect(await project.yarn(`bg stop box`)).toEqual({code: 1, stdout: ``, stderr: `✗ box may still be running: its stopCommand ended with exit code 1.\n`});
});

test(`with no ready, a command that hands over has to pass before dependents start`, async () => {
  const {puppets, project} = await setUp({box: {ready: undefined, stopCommand: `true`}, api: {dependsOn: [`box`]}, clock: {ready: undefined}});

  const run = project.start(`bg start`);
  const box = await puppets.next(`box`);

  // By then, an ordinary script would count as started.
  await run.printed(`clock is ready`);
  await box.exit(1);

  expect(await run.result).toMatchObject({code: 1, stderr: expect.stringContaining(`api failed to start: it depends on box`)});
});

test(`stopTarget "main" leaves the workers to the main process, and signals only those that it leaves behind`, async () => {
  const {puppets, project, start} = await setUp({api: {stopTarget: `main`, stopTimeout: 1000}});

  const [api] = await start(`bg start`, [`api`]);
  await api.spawn(`worker`);
  const worker = await puppets.next(`worker`);
  await Promise.all([api.trap(`SIGTERM`), worker.trap(`SIGTERM`)]);

  const stop = project.start(`bg stop`);
  await api.received(`SIGTERM`);
  await worker.print(`still here\n`);
  expect(worker.signals).toEqual([]);

  await api.exit();
  await worker.received(`SIGTERM`);
  await worker.exit();

  expect([(await stop.result).code, api.signals, worker.signals]).toEqual([0, [`SIGTERM`], [`SIGTERM`]]);
});

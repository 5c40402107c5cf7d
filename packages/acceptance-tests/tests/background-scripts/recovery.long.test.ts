import {execFileSync, spawn} from 'child_process';
import {createHash} from 'crypto';
import fs from 'fs';

import {isRunning, kill, onCleanUp, Project, testOnLinux, until} from '../rig';

import {setUp} from './setUp';

function editState(project, edit) {
  const state = JSON.parse(project.read(`.yarn/bg/state.json`));
  edit(state);
  project.write(`.yarn/bg/state.json`, state);
}

test(`the state is private, holds no environment, and stays out of git and of packs`, async () => {
  const {project, start} = await setUp({api: {env: {TOKEN: `secret-one`}}});
  await start(`bg start`, [`api`], {env: {OTHER: `secret-two`}});

  execFileSync(`git`, [`init`, `-q`], {cwd: project.root});

  expect(fs.statSync(project.path(`.yarn/bg`)).mode & 0o777).toBe(0o700);
  expect(project.read(`.yarn/bg/state.json`)).not.toContain(`secret`);
  expect(execFileSync(`git`, [`status`, `--short`, `-uall`], {cwd: project.root, encoding: `utf8`})).not.toContain(`.yarn/bg`);

  project.editManifest({files: [`.yarn`, `.yarn/bg/state.json`]});
  expect(await project.output(`pack --dry-run`)).not.toContain(`.yarn/bg`);
});

test(`control survives the loss of node_modules and .yarn, an install and a rename; a copy has none`, async () => {
  const {project, ready, start} = await setUp({api: {restart: `always`}}, () => ({dependencies: {greeter: `1.0.0`}}), {settings: {nodeLinker: `node-modules`}});
  const [api] = await start(`bg start`, [`api`]);

  const copy = new Project(`${project.root}-copy`, project.release, project.env);
  fs.cpSync(project.root, copy.root, {recursive: true});
  expect((await copy.status()).api.state).toBe(`stopped`);
  await copy.output(`bg stop`);

  for (const folder of [`node_modules`, `.yarn`])
    fs.rmSync(project.path(folder), {recursive: true});
  expect((await project.status()).api).toMatchObject({state: `running`, pid: api.pid});

  await project.output(`install`);
  fs.renameSync(project.root, project.root += `-renamed`);

  await api.exit(1);
  const restarted = await ready(`api`);
  expect([restarted.cwd, restarted.env.PROJECT_CWD]).toEqual([project.root, project.root]);
  expect(await project.output(`bg logs -n 1`)).toBe(`ready\n`);

  await project.output(`bg stop`);
  expect(restarted.isRunning).toBe(false);
});

test(`deleting the project stops its scripts`, async () => {
  const {project, start, getSupervisorPid} = await setUp({api: {}});
  const [api] = await start(`bg start`, [`api`]);
  const supervisor = getSupervisorPid();

  fs.rmSync(project.root, {recursive: true, maxRetries: 5});

  await until(() => !isRunning(supervisor));
  expect(api.isRunning).toBe(false);
});

test(`after the supervisor is killed, status tells the truth, start replaces and stop ends`, async () => {
  const {project, start, getSupervisorPid} = await setUp({a: {}, b: {}, c: {}});
  const [a, b, c] = await start(`bg start`, [`a`, `b`, `c`]);

  await kill(getSupervisorPid());
  await kill(c.pid);
  expect(await project.status()).toMatchObject({a: {state: `running`, pid: a.pid, supervised: false}, c: {state: `stopped`, pid: null}});

  const [newA] = await start(`bg start a`, [`a`]);
  expect(a.isRunning).toBe(false);
  expect(await project.status()).toMatchObject({a: {pid: newA.pid, supervised: true}, b: {state: `running`, pid: b.pid}});

  await project.output(`bg stop`);
  expect([newA.isRunning, b.isRunning]).toEqual([false, false]);
});

testOnLinux.each([`{"version": 1, "scri`, `null`, `{"version": 1, "scripts": [3]}`])(`with no supervisor and a state file of %s, scripts are still found`, async content => {
  const {project, start, getSupervisorPid} = await setUp({api: {}});
  const [api] = await start(`bg start`, [`api`]);

  await kill(getSupervisorPid());
  project.write(`.yarn/bg/state.json`, content);

  expect((await project.status()).api).toMatchObject({state: `running`, pid: api.pid});
  await project.output(`bg stop`);
  expect(api.isRunning).toBe(false);
});

testOnLinux.each([`a reused pid`, `a reboot`])(`after %s, a stranger isn't taken for the script or its supervisor`, async scenario => {
  const {project, start, getSupervisorPid} = await setUp({api: {}});
  const [api] = await start(`bg start`, [`api`]);
  await kill(getSupervisorPid());
  await kill(api.pid);

  const stranger = spawn(`sleep`, [`1000`], {detached: true});
  onCleanUp(() => stranger.kill());
  const started = Number(fs.readFileSync(`/proc/${stranger.pid}/stat`, `utf8`).split(` `)[21]);

  editState(project, state => {
    state.supervisor = {pid: stranger.pid, started: scenario === `a reboot` ? started : started - 1};
    state.scripts[0].processes = [state.supervisor];
    state.boot += scenario === `a reboot` ? `-earlier` : ``;
  });

  expect((await project.status()).api.state).toBe(`stopped`);
  await start(`bg restart`, [`api`]);
  await project.output(`bg stop`);
  expect(isRunning(stranger.pid)).toBe(true);
});

test(`a state file from a newer Skein is left alone`, async () => {
  const {project} = await setUp({api: {}});
  project.write(`.yarn/bg/state.json`, `{"version": 2}`);

  for (const command of [`bg status`, `bg start`])
    expect(await project.yarn(command)).toMatchObject({code: 1, stderr: expect.stringContaining(`has format version 2`)});

  expect(project.read(`.yarn/bg/state.json`)).toBe(`{"version": 2}`);
});

test(`simultaneous starts give one instance`, async () => {
  const {puppets, project, ready} = await setUp({api: {}});

  await Promise.all([ready(`api`), ...Array.from({length: 6}, () => project.output(`bg start`))]);
  expect(puppets.started).toEqual([`api`]);
});

test(`status, logs and stop work whatever is broken in the project, and mention other workspaces`, async () => {
  const {project, start} = await setUp({api: {dependsOn: [`store#db`]}}, undefined, {workspaces: {store: {db: {}}}});
  const [db, api] = await start(`bg start`, [`db`, `api`]);

  const notice = `Running in other workspaces: store#db. Add -A to include it.\n`;
  expect((await project.yarn(`bg status`)).stderr).toBe(notice);

  project.editSettings({noSuchSetting: true});
  expect(await project.yarn(`bg logs`)).toEqual({code: 0, stdout: `ready\n`, stderr: notice});

  project.write(`yarn.lock`, `<<<<<<< HEAD\n{`);
  expect(await project.status(`-A`)).toMatchObject({api: {state: `running`, pid: api.pid, definition: `unknown`}, db: {workspace: `store`}});

  project.write(`package.json`, `{"name": `);
  expect(await project.output(`bg logs`, {cwd: `packages/store`})).toBe(`ready\n`);
  expect(await project.yarn(`bg stop`)).toEqual({code: 0, stdout: `✓ api has stopped\n`, stderr: expect.stringMatching(`^The project can't be loaded.*\n${notice}`)});

  project.remove(`yarn.lock`);
  await project.output(`bg stop store#d*`);
  expect([api.isRunning, db.isRunning]).toEqual([false, false]);
});

testOnLinux(`a cleaner of the temporary folder takes nothing from a script, and a deleted bin folder comes back`, async () => {
  const {project, start} = await setUp({api: {}}, () => ({dependencies: {greeter: `1.0.0`}}));
  const [api] = await start(`bg start`, [`api`]);

  const greet = () => execFileSync(`greet`, {env: api.env, cwd: api.cwd, encoding: `utf8`});
  const runtimeFolder = `/tmp/skein-${process.getuid()}`;
  const key = api.env.SKEIN_BG_ID.split(`:`)[0];

  for (const name of fs.readdirSync(runtimeFolder).filter(name => name.startsWith(key)))
    fs.rmSync(`${runtimeFolder}/${name}`, {recursive: true});

  expect(greet()).toBe(`hello from greeter 1\n`);
  expect((await project.status()).api).toMatchObject({pid: api.pid, supervised: true});

  project.remove(`.yarn/bg/bin`);
  await until(() => fs.existsSync(`${api.env.BERRY_BIN_FOLDER}/greet`));
});

// Only root can give a file away, and only root can read another user's state.
(process.getuid?.() === 0 ? testOnLinux : test.skip)(`another user's scripts are shown as supervised, and left to that user`, async () => {
  const {project, start} = await setUp({api: {}});
  const [api] = await start(`bg start`, [`api`]);

  // The copy has no socket, as if it were in another user's folder.
  const copy = project.copy();
  const {dev, ino} = fs.statSync(copy.root, {bigint: true});

  editState(copy, state => state.project = createHash(`sha256`).update(`${dev}:${ino}`).digest(`hex`).slice(0, 16));
  fs.chownSync(copy.path(`.yarn/bg/state.json`), 4321, 4321);

  const status = await copy.yarn(`bg status`);
  expect(status).toMatchObject({code: 0, stdout: expect.stringMatching(/api +running/), stderr: expect.stringContaining(`another user (uid 4321)`)});
  expect(status.stdout).not.toContain(`supervisor was killed`);

  for (const command of [`bg stop`, `bg start`])
    expect(await copy.yarn(command)).toMatchObject({code: 1, stderr: expect.stringContaining(`another user`)});

  expect(api.isRunning).toBe(true);
});

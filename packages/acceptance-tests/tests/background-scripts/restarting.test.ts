import {until} from '../rig';

import {setUp} from './setUp';

test(`on-failure restarts a crash up to maxRestarts, and leaves a clean exit alone`, async () => {
  const {puppets, project, ready, start} = await setUp({flaky: {restart: `on-failure`, maxRestarts: 2}, clean: {restart: `on-failure`}, always: {restart: `always`}});

  const [flaky, clean, always] = await start(`bg start`, [`flaky`, `clean`, `always`]);
  await Promise.all([flaky.exit(1), clean.exit(0), always.exit(0)]);

  await ready(`always`);
  process.kill((await ready(`flaky`)).pid, `SIGKILL`);
  await (await puppets.next(`flaky`)).exit(9);

  await until(async () => (await project.status()).flaky.state === `failed`);
  expect(await project.status()).toMatchObject({flaky: {restarts: 2, exitCode: 9}, clean: {state: `exited`, restarts: 0}, always: {state: `running`, restarts: 1}});
});

test(`a script whose main process dies has died, even if a child holds its pipes`, async () => {
  const {puppets, ready, start} = await setUp({api: {restart: `always`}});

  const [api] = await start(`bg start`, [`api`]);
  await api.spawn(`worker`);
  const worker = await puppets.next(`worker`);
  process.kill(api.pid, `SIGKILL`);

  await ready(`api`);
  expect(worker.isRunning).toBe(false);
});

test(`stop cancels a pending restart`, async () => {
  const {project} = await setUp({crash: {command: `exit 1`, ready: undefined, restart: `always`}});

  expect((await project.yarn(`bg start`)).code).toBe(1);
  await until(async () => (await project.status()).crash.state === `restarting`);
  await project.output(`bg stop`);

  await until(() => JSON.parse(project.read(`.yarn/bg/state.json`)).supervisor === null);
  expect((await project.status()).crash.state).toBe(`stopped`);
});

test(`stopSignal is sent first, and SIGKILL after stopTimeout`, async () => {
  const {project, start} = await setUp({api: {stopSignal: `SIGINT`, stopTimeout: 1}});

  const [api] = await start(`bg start`, [`api`]);
  await api.trap(`SIGINT`);
  await project.output(`bg stop`);

  expect([api.signals, api.isRunning]).toEqual([[`SIGINT`], false]);
});

test(`watch restarts on a matching change, in a folder that is new, and after a crash`, async () => {
  const {project, ready, start} = await setUp({api: {watch: [`src/**/*.js`, `!src/generated`]}, canary: {watch: [`./canary`]}});

  const [first] = await start(`bg start`, [`api`, `canary`]);

  for (const file of [`src/notes.md`, `src/generated/a.js`, `src/node_modules/a.js`, `other.js`, `canary`])
    project.write(file, `1`);

  await ready(`canary`);
  expect((await project.status()).api).toMatchObject({pid: first.pid, restarts: 0});

  project.write(`src/deep/a.js`, `1`);
  const second = await ready(`api`);
  expect(first.isRunning).toBe(false);

  await second.exit(1);
  await until(async () => (await project.status()).api.state === `failed`);

  project.write(`src/deep/a.js`, `2`);
  const third = await ready(`api`);
  expect((await project.status()).api).toMatchObject({state: `running`, pid: third.pid, restarts: 2});
});

test(`watch takes parentheses in a name literally, and absolute paths`, async () => {
  const {project, define, ready, start} = await setUp({});
  project.editManifest({backgroundScripts: define({api: {watch: [`app/(shop)`, project.path(`lib/*.@(js|ts)`)]}})});

  await start(`bg start`, [`api`]);

  for (const file of [`app/(shop)/page.js`, `lib/a.ts`]) {
    project.write(file, `1`);
    await ready(`api`);
  }

  expect((await project.status()).api.restarts).toBe(2);
});

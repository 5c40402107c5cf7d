import {until} from '../rig';

import {setUp} from './setUp';

function setUpTask() {
  return setUp({db: {}, api: {dependsOn: [`db`]}}, puppets => ({
    scripts: puppets.scripts(`test`, `after`, `other`),
    tasks: {e2e: {services: [`api`], run: `test`}, all: {serial: [`e2e`, `after`]}},
  }));
}

test(`a task awaits its services, then stops those that it started and leaves the others`, async () => {
  const {puppets, project, ready, start} = await setUpTask();
  const [db] = await start(`bg start db`, [`db`]);

  const run = project.start(`all`);
  const api = await ready(`api`);
  await puppets.pass(`test`);

  const after = await puppets.next(`after`);
  expect([api.isRunning, db.isRunning, puppets.started]).toEqual([false, true, [`db`, `api`, `test`, `after`]]);

  await after.exit();
  expect((await run.result).code).toBe(0);
});

test.each([
  [`a failure`, (_, test) => test.exit(4), 4],
  [`Ctrl-C`, run => run.child.kill(`SIGINT`), 130],
])(`services are stopped after %s`, async (_, end, exitCode) => {
  const {puppets, project, ready} = await setUpTask();

  const run = project.start(`e2e`);
  const [db, api] = [await ready(`db`), await ready(`api`)];
  await end(run, await puppets.next(`test`));

  expect([(await run.result).code, api.isRunning, db.isRunning]).toEqual([exitCode, false, false]);
});

test(`Ctrl-C while a service is awaited stops it`, async () => {
  const {puppets, project} = await setUpTask();

  const run = project.start(`e2e`);
  const db = await puppets.next(`db`);
  run.child.kill(`SIGINT`);

  expect([(await run.result).code, db.isRunning, puppets.started]).toEqual([130, false, [`db`]]);
});

test(`services are stopped even if Yarn is killed`, async () => {
  const {puppets, project, ready} = await setUpTask();

  const run = project.start(`e2e`);
  const [db] = [await ready(`db`), await ready(`api`), await puppets.next(`test`)];
  run.child.kill(`SIGKILL`);

  await db.ended;
  await until(async () => (await project.status()).db.state === `stopped`);
  expect((await project.status()).api.state).toBe(`stopped`);
});

test(`a service that dies fails its task at once, and under --continue nothing else`, async () => {
  const {puppets, project, ready} = await setUpTask();

  const run = project.start(`tasks run e2e other --continue`);
  const [db] = [await ready(`db`), await ready(`api`)];
  const [test, other] = await puppets.nextOf(`test`, `other`);

  await db.print(`out of memory\n`);
  await db.exit(2);
  await test.ended;
  await other.exit();

  const {code, stderr} = await run.result;
  expect(code).toBe(1);
  expect(stderr).toMatch(/✓ other +passed/);
  expect(stderr).toContain(`db died: it ended with exit code 2. Its log ends with:\n  │ ready\n  │ out of memory`);
});

test(`a service that can't start fails the task before it runs`, async () => {
  const {puppets, project} = await setUpTask();

  const run = project.start(`e2e`);
  await (await puppets.next(`db`)).exit(1);

  expect(await run.result).toMatchObject({code: 1, stderr: expect.stringContaining(`db failed to start`)});
  expect(puppets.started).toEqual([`db`]);
});

test(`a service that two runs share stays until the last is done`, async () => {
  const {puppets, project, ready} = await setUpTask();

  const first = project.start(`e2e`);
  const [, api, firstTest] = [await ready(`db`), await ready(`api`), await puppets.next(`test`)];
  const second = project.start(`e2e`);
  const secondTest = await puppets.next(`test`);

  await firstTest.exit();
  expect([(await first.result).code, api.isRunning]).toEqual([0, true]);

  await secondTest.exit();
  expect([(await second.result).code, api.isRunning]).toEqual([0, false]);
});

test(`what a step starts with "bg start" isn't part of the step's tree`, async () => {
  const {puppets, project, ready} = await setUp({db: {}}, puppets => ({tasks: {dev: {serial: [`yarn bg start db`, puppets.command(`shell`)]}}}));

  const run = project.start(`dev`);
  const db = await ready(`db`);
  await puppets.next(`shell`);
  run.child.kill(`SIGINT`);

  expect((await run.result).code).toBe(130);
  expect((await project.status()).db).toMatchObject({state: `running`, pid: db.pid, supervised: true});
});

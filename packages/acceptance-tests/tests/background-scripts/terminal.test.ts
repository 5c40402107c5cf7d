import {testOnTerminal, until} from '../rig';

import {setUp} from './setUp';

const CTRL_C = `\x03`;
const DETACH = `\x1d`;

testOnTerminal(`up starts scripts, follows their logs, and at Ctrl-C stops those that it started`, async () => {
  const {project, ready, start} = await setUp({db: {}, api: {dependsOn: [`db`]}});
  const [db] = await start(`bg start db`, [`db`]);

  const up = project.start(`bg up`, {terminal: true, env: {NO_COLOR: `1`}});
  const api = await ready(`api`);
  await up.printed(`api is ready`);

  await db.print(`a query\n`);
  await api.print(`Continue? `);
  await up.printed(/\[db\] +a query[^]*\[api\] Continue\? /);

  await api.trap(`SIGTERM`);
  up.child.stdin.write(CTRL_C);
  await api.received(`SIGTERM`);
  await api.print(`yes\nsaved\n`);
  await api.exit();

  const {code, stdout} = await up.result;
  expect([code, db.isRunning, api.signals]).toEqual([130, true, [`SIGTERM`]]);
  expect(stdout).toMatch(/\[api\] saved[^]*api has stopped[^]*db keeps running/);
  expect(stdout).not.toMatch(/\[db\] +ready/);
});

test(`up ends when a script fails to start, and when none is left`, async () => {
  const {puppets, project, ready} = await setUp({db: {}, api: {dependsOn: [`db`]}});

  const failing = project.start(`bg up`);
  const db = await ready(`db`);
  await (await puppets.next(`api`)).exit(3);

  expect(await failing.result).toMatchObject({code: 1, stderr: expect.stringContaining(`api failed to start: it ended with exit code 3`)});
  expect(db.isRunning).toBe(false);

  const ending = project.start(`bg up db`);
  const lone = await ready(`db`);
  await ending.printed(`db is ready`);
  await lone.exit();

  expect(await ending.result).toMatchObject({code: 0, stdout: `[db] ready\n[db] Skein: it ended with exit code 0.\n`});
});

testOnTerminal(`tty gives a script a terminal, and attach gives it the keyboard until it detaches`, async () => {
  const {puppets, project, start} = await setUp({web: {tty: true, stopTimeout: 1000}, plain: {}});

  const [web] = await start(`bg start`, [`web`, `plain`], {env: {SHELL: `/bin/false`}});
  expect([web.isTTY, web.env.SHELL, web.env.NODE_OPTIONS]).toEqual([true, `/bin/false`, expect.stringContaining(`.pnp.cjs`)]);
  expect(await project.output(`bg logs web`)).toBe(`ready\n`);
  expect((await project.yarn(`bg attach plain`)).stderr).toContain(`plain has no terminal. Give it "tty": true`);

  const attach = project.start(`bg attach web`, {terminal: true});
  await attach.printed(/Ctrl-\][^]*ready/);
  await web.print(`live\n`);
  await attach.printed(`live`);

  attach.child.stdin.write(`hello\r`);
  expect(await web.order(`readLine`)).toBe(`hello`);

  attach.child.stdin.write(DETACH);
  expect(await attach.result).toMatchObject({code: 0, stdout: expect.stringContaining(`web keeps running`)});

  // The worker outlives its parent, and no hang-up may cut its clean-up short.
  await web.spawn(`worker`);
  const worker = await puppets.next(`worker`);
  await Promise.all([worker.trap(`SIGTERM`), worker.trap(`SIGHUP`)]);

  const stop = project.start(`bg stop web`);
  await web.ended;
  await project.status();
  await worker.print(`saved\n`);
  await worker.exit();

  expect([(await stop.result).code, worker.signals]).toEqual([0, [`SIGTERM`]]);
  expect(await project.output(`bg logs web`)).toContain(`saved\n`);
});

testOnTerminal(`a script in the foreground gets Ctrl-C, and no other signal`, async () => {
  const {puppets, project} = await setUp({api: {stopTimeout: 1000}});

  const run = project.start(`bg start --foreground`, {terminal: true});
  const api = await puppets.next(`api`);
  await Promise.all([api.trap(`SIGINT`), api.trap(`SIGTERM`)]);

  run.child.stdin.write(CTRL_C);
  await api.received(`SIGINT`);
  await project.status();
  await api.exit();

  expect([(await run.result).code, api.signals]).toEqual([130, [`SIGINT`]]);
});

testOnTerminal(`a script on a terminal has its exit code, and q leaves status --watch`, async () => {
  const {project, start} = await setUp({web: {tty: true}});

  const [web] = await start(`bg start`, [`web`]);
  await web.exit(4);
  await until(async () => (await project.status()).web.exitCode === 4);

  const watch = project.start(`bg status --watch`, {terminal: true});
  await watch.printed(`Press q to leave`);
  watch.child.stdin.write(`q`);

  expect((await watch.result).code).toBe(0);
});

test(`on a system with no script program, a script with tty runs on pipes, and start says so`, async () => {
  const {project, ready} = await setUp({web: {tty: true}});

  const [web, {stderr}] = await Promise.all([ready(`web`), project.yarn(`bg start`, {env: {PATH: ``}})]);
  expect([web.isTTY, stderr]).toEqual([false, `! web: it runs without a terminal, as this system has no "script" program.\n`]);
});

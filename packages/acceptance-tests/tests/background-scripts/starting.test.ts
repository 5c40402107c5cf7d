import {once} from 'events';
import net from 'net';
import os from 'os';

import {findFreePort, isRunning, makeProject, onCleanUp, testOnLinux, testOnTerminal, until} from '../rig';

import {setUp} from './setUp';

const HAS_IPV6 = Object.values(os.networkInterfaces()).flat().some(({address}) => address === `::1`);

test(`a script outlives Yarn, starts once, and stops with its whole tree and its supervisor`, async () => {
  const {puppets, project, start, getSupervisorPid} = await setUp({api: {}});

  const [api] = await start(`bg start`, [`api`]);
  await api.spawn(`worker`, {detached: true});
  const worker = await puppets.next(`worker`);
  const supervisor = getSupervisorPid();

  expect(await project.output(`bg start api`)).toContain(`api is already running`);
  expect((await project.status()).api).toMatchObject({workspace: `root`, state: `running`, pid: api.pid, restarts: 0, exitCode: null});

  await project.output(`bg stop`);
  expect([api.isRunning, worker.isRunning, puppets.started]).toEqual([false, false, [`api`, `worker`]]);
  expect((await project.status()).api).toMatchObject({state: `stopped`, pid: null});

  await until(() => !isRunning(supervisor));
  expect(await project.output(`bg stop`)).toContain(`api wasn't running`);
});

test.each([`pnp`, `node-modules`, `pnpm`])(`a plain command has the project's binaries and dependencies under %s`, async nodeLinker => {
  const project = await makeProject({
    dependencies: {greeter: `1.0.0`},
    backgroundScripts: {hello: {command: `greet; node -p "require('greeter')"; echo done; sleep 1000`, ready: {log: `done`}}},
  }, {settings: {nodeLinker}, folder: `a b é ${`long`.repeat(40)}`});

  await project.output(`bg start`);
  expect(await project.output(`bg logs`)).toBe(`hello from greeter 1\nhello from greeter 1\ndone\n`);
});

test(`with no readiness check, a script that lasts has started, and so has one that exits with 0`, async () => {
  const project = await makeProject({backgroundScripts: {nap: `sleep 1000`, once: `echo hi`, bad: `echo why >&2; exit 3`}});

  await project.output(`bg start nap once`);
  expect(await project.yarn(`bg start bad`)).toMatchObject({code: 1, stderr: `✗ bad failed to start: it ended with exit code 3. Its log ends with:\n  │ why\n`});

  expect(await project.status()).toMatchObject({
    nap: {state: `running`, pid: expect.any(Number)},
    once: {state: `exited`, exitCode: 0},
    bad: {state: `failed`, exitCode: 3, pid: null},
  });
});

test.each([`127.0.0.1`, ...HAS_IPV6 ? [`::1`] : []])(`start waits for a port on %s, and for a 2xx answer`, async host => {
  const [port, httpPort] = [await findFreePort(), await findFreePort()];
  const {puppets, project} = await setUp({db: {ready: {port}}, api: {ready: {http: `http://localhost:${httpPort}/health`}}});

  const run = project.start(`bg start`);
  const [db, api] = await puppets.nextOf(`db`, `api`);

  await api.order(`answer`, {status: 503});
  await api.listen(httpPort, host);
  await once(api, `request`);
  expect(await project.status()).toMatchObject({db: {state: `starting`}, api: {state: `starting`}});

  await db.listen(port, host);
  await api.order(`answer`, {status: 204});

  expect((await run.result).code).toBe(0);
  expect(await project.status()).toMatchObject({db: {state: `running`}, api: {state: `running`}});
});

test(`start waits for a command to pass, and for a pattern that is coloured, split and unfinished`, async () => {
  const {puppets, project} = await setUp({a: {ready: {command: `node -e "fs.statSync('flag')"`}}, b: {ready: {log: `Listening on \\d+`}}});

  const run = project.start(`bg start`);
  const [, b] = await puppets.nextOf(`a`, `b`);

  await b.print(`\x1b[32mListening\x1b[39m on `, `stderr`);
  await until(async () => (await project.output(`bg logs b`)).includes(`Listening`));
  await b.print(`80`, `stderr`);
  await run.printed(`b is ready`);
  expect(run.stdout).not.toContain(`a is ready`);

  project.write(`flag`, ``);
  expect((await run.result).code).toBe(0);
});

test(`a script that dies or times out while it's awaited fails the start, and its dependents never launch`, async () => {
  const {puppets, project} = await setUp({db: {}, api: {dependsOn: [`db`]}, slow: {command: `echo stuck; sleep 1000`, ready: {log: `never`, timeout: 0.3}, restart: `always`}});

  const run = project.start(`bg start`);
  const db = await puppets.next(`db`);
  await db.print(`no disk\n`);
  await db.exit(0);

  const {code, stderr} = await run.result;
  expect([code, puppets.started]).toEqual([1, [`db`]]);
  expect(stderr).toContain(`db failed to start: it ended with exit code 0 before it was ready. Its log ends with:\n  │ no disk\n`);
  expect(stderr).toContain(`api failed to start: it depends on db, which didn't start.`);
  expect(stderr).toContain(`slow failed to start: it timed out after 0.3s`);
  expect((await project.status()).slow).toMatchObject({state: `failed`, pid: null});
});

test(`a port that is already held is an error, and the script isn't launched`, async () => {
  const server = net.createServer(socket => socket.destroy());
  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close());

  const {port} = server.address();
  const {puppets, project} = await setUp({api: {ready: {port}}});

  expect(await project.yarn(`bg start`)).toMatchObject({code: 1, stderr: expect.stringContaining(`port ${port} is already in use`)});
  expect(puppets.started).toEqual([]);
});

test(`dependsOn orders the start, also with --no-wait, and reverses the stop`, async () => {
  const {puppets, project, ready} = await setUp({api: {dependsOn: [`store#db`, `migrate`], stopTimeout: 1000}}, puppets => ({tasks: puppets.scripts(`migrate`)}), {workspaces: {store: {db: {}}}});

  await project.output(`bg start api --no-wait`);
  expect(await project.status(`-A`)).toMatchObject({db: {state: `starting`, workspace: `store`}, api: {state: `starting`, pid: null}});

  const db = await ready(`db`);
  await puppets.pass(`migrate`);
  const api = await ready(`api`);
  expect(puppets.started).toEqual([`db`, `migrate`, `api`]);

  await api.trap(`SIGTERM`);
  const stop = project.start(`bg stop -A`);
  await api.received(`SIGTERM`);
  expect((await project.status(`-A`)).db.state).toBe(`running`);
  await api.exit();

  expect([(await stop.result).code, db.isRunning]).toEqual([0, false]);
});

test(`a prerequisite that fails, or that needs the script itself, fails the start`, async () => {
  const {puppets, project} = await setUp({a: {dependsOn: [`bad`]}, b: {dependsOn: [`seed`]}}, () => ({
    scripts: {bad: `echo broken; exit 2`},
    tasks: {seed: {services: [`b`], run: `echo seeded`}},
  }));

  const {code, stderr} = await project.yarn(`bg start`);

  expect([code, puppets.started]).toEqual([1, []]);
  expect(stderr).toContain(`it depends on bad, which failed with exit code 2. Its log ends with:\n  │ broken`);
  expect(stderr).toContain(`can't form a cycle: b depends on a script or task that needs it`);
});

test(`names may be globs or belong to other workspaces`, async () => {
  const {project, start} = await setUp({'web:a': {}, 'web:b': {}, 'db': {}}, undefined, {workspaces: {other: {'web:c': {}}}});

  await start([`bg`, `start`, `-A`, `web:*`, `!web:b`], [`web:a`, `web:c`]);
  await project.output(`bg stop other#web:c`);

  expect(Object.values(await project.status(`-A`)).map(({name, state}) => `${name} ${state}`)).toEqual([`web:a running`, `web:b stopped`, `db stopped`, `web:c stopped`]);
  expect((await project.yarn(`bg start web:c`)).stderr).toContain(`root has no background script "web:c". Did you mean "other#web:c"?`);
});

test(`a bad definition is refused with its place and the fix`, async () => {
  const cases = {
    a: [{command: `x`, restart: `on-falure`}, `backgroundScripts.a.restart: expected one of "no", "on-failure", "always", but got "on-falure". Did you mean "on-failure"?`],
    b: [{command: `x`, ready: {port: `80`}}, `backgroundScripts.b.ready.port: expected a port number from 1 to 65535, but got "80".`],
    c: [{command: `x`, ready: {port: 80, log: `x`}}, `backgroundScripts.c.ready: give exactly one of`],
    d: [{command: `x`, ready: {log: `(`}}, `backgroundScripts.d.ready.log: Invalid regular expression`],
    e: [{comand: `x`}, `backgroundScripts.e.comand: unknown field. Did you mean "command"?`],
    f: [{command: `x`, dependsOn: [`g`]}, `cycle: f → g → f.`],
    g: [{command: `x`, dependsOn: [`f`]}, `cycle: g → f → g.`],
    h: [{command: `x`, dependsOn: [`nope`]}, `backgroundScripts.h.dependsOn[0]: root has no background script, script or task "nope".`],
  };

  const project = await makeProject({backgroundScripts: Object.fromEntries(Object.entries(cases).map(([name, [definition]]) => [name, definition]))});

  for (const [name, [, message]] of Object.entries(cases))
    expect(await project.yarn([`bg`, `start`, name])).toMatchObject({code: 1, stdout: ``, stderr: expect.stringContaining(message)});

  expect(project.exists(`.yarn/bg`)).toBe(false);
});

test(`each start brings its own definition and environment, and status marks a stale one`, async () => {
  const {project, define, start} = await setUp({a: {}, b: {}, c: {}});

  const [a, c] = await start(`bg start a c`, [`a`, `c`], {env: {WHO: `first`}});
  project.editManifest({backgroundScripts: define({a: {env: {NEW: `yes`}}, b: {}})});
  const [b] = await start(`bg start b`, [`b`], {env: {OTHER: `second`}});

  expect([a.env.WHO, b.env.WHO, b.env.OTHER]).toEqual([`first`, undefined, `second`]);
  expect(await project.status()).toMatchObject({a: {definition: `changed`}, b: {definition: `current`}, c: {definition: `gone`, state: `running`}});
  expect(await project.output(`bg status`)).toMatch(/a: its definition has changed.*\nc: its definition is gone/);

  const [newA] = await start(`bg restart a`, [`a`]);
  expect([a.isRunning, newA.env.NEW]).toEqual([false, `yes`]);

  project.editManifest({backgroundScripts: 42});
  await project.output(`bg stop`);
  expect([newA, b, c].map(({isRunning}) => isRunning)).toEqual([false, false, false]);
});

testOnLinux(`status counts the whole tree's memory and ports`, async () => {
  const {puppets, project, start} = await setUp({api: {}});
  const port = await findFreePort();

  const [api] = await start(`bg start`, [`api`]);
  const before = (await project.status()).api;

  await api.spawn(`worker`);
  await (await puppets.next(`worker`)).listen(port);
  const after = (await project.status()).api;

  expect([before.ports, after.ports]).toEqual([[], [port]]);
  expect(after.memory).toBeGreaterThan(before.memory * 1.4);
  expect(after.uptime).toBeGreaterThan(before.uptime);
  expect(await project.output(`bg status`)).toMatch(new RegExp(`^Name +State +PID +Uptime +CPU +Memory +Ports +Restarts\napi +running +${api.pid} .* \\d+% +\\d+ MB +${port} +0\n$`));
});

test(`status --watch follows changes`, async () => {
  const {project, start} = await setUp({api: {}});

  const watch = project.start(`bg status --watch --json`);
  await watch.printed(`"stopped"`);
  const [api] = await start(`bg start`, [`api`]);

  await watch.printed(`"state":"running","pid":${api.pid}`);
  expect(watch.stderr).toBe(``);
});

testOnTerminal(`--foreground gives a script the terminal, after its dependencies, and keeps its place`, async () => {
  const {puppets, project, ready} = await setUp({db: {}, api: {dependsOn: [`db`]}});

  const run = project.start(`bg start api --foreground`, {terminal: true});
  const db = await ready(`db`);
  const api = await puppets.next(`api`);

  expect([api.isTTY, db.isTTY]).toEqual([true, false]);
  expect(await project.output(`bg start api`)).toContain(`api is already running`);
  expect((await project.yarn(`bg start api --foreground`)).stderr).toContain(`already running. Stop it first`);
  expect((await project.status()).api).toMatchObject({state: `running`, pid: api.pid});

  await api.exit(5);
  expect((await run.result).code).toBe(5);
  expect(await project.status()).toMatchObject({api: {state: `failed`, exitCode: 5}, db: {state: `running`}});
});

test(`stop ends a script that runs in the foreground`, async () => {
  const {puppets, project} = await setUp({api: {}});

  const run = project.start(`bg start api --foreground`);
  const api = await puppets.next(`api`);
  await project.output(`bg stop`);

  expect([api.isRunning, (await run.result).code]).toEqual([false, 143]);
});

import {makeProject, Puppets, testOnLinux, testOnTerminal} from '../rig';

async function setUp(names, tasks = {}) {
  const puppets = await Puppets.start();
  return {puppets, project: await makeProject({scripts: puppets.scripts(...names), tasks})};
}

test(`the first failure stops the others with all that they started, and gives the exit code`, async () => {
  const {puppets, project} = await setUp([`a`, `b`, `c`], {all: [`a`, {serial: [`b`, `c`]}]});

  const run = project.start(`all`);
  const [a, b] = await puppets.nextOf(`a`, `b`);
  await b.spawn(`grandchild`);
  const grandchild = await puppets.next(`grandchild`);
  await a.exit(7);

  const {code, stderr} = await run.result;
  expect([code, b.isRunning, grandchild.isRunning]).toEqual([7, false, false]);
  expect(stderr).toMatch(/✗ a +failed .* exit code 7\n■ b +killed .*\n- c +skipped\n/);
  expect(stderr).toContain(`a failed with exit code 7`);
});

test(`--continue runs all that doesn't depend on the failure`, async () => {
  const {puppets, project} = await setUp([`a`, `afterA`, `b`, `afterB`], {all: [{serial: [`a`, `afterA`]}, {serial: [`b`, `afterB`]}]});

  const run = project.start(`tasks run all --continue`);
  await (await puppets.next(`a`)).exit(3);
  await puppets.pass(`b`, `afterB`);

  expect((await run.result).code).toBe(3);
  expect(puppets.started).not.toContain(`afterA`);
});

test(`under --serial --continue, names only wait for each other, unless one depends on another`, async () => {
  const project = await makeProject({scripts: {bad: `exit 2`, next: `echo next`}, tasks: {needy: {dependsOn: [`bad`], run: `echo needy`}}});

  expect(await project.yarn(`tasks run --serial --continue --hide-name bad needy next`)).toMatchObject({code: 2, stdout: `next\n`});
});

test(`--race ends with the first step that nothing waits for`, async () => {
  const {puppets, project} = await setUp([`build`, `server`, `test`], {e2e: {dependsOn: [`build`], run: [`server`, `test`]}});

  const run = project.start(`tasks run e2e --race`);
  await puppets.pass(`build`);
  const server = await puppets.next(`server`);
  await puppets.pass(`test`);

  expect([(await run.result).code, server.isRunning]).toEqual([0, false]);
});

test(`--jobs limits how many steps run at once`, async () => {
  const {puppets, project} = await setUp([`a`, `b`, `c`]);

  const run = project.start(`tasks run -j 2 --json a b c`);
  const [a, b] = await puppets.nextOf(`a`, `b`);
  await b.print(`busy\n`);
  await run.printed(`busy`);
  expect(run.stdout).not.toContain(`"name":"c"`);

  await a.exit();
  await puppets.pass(`c`);
  await b.exit();
  expect((await run.result).code).toBe(0);
});

test(`death by a signal is a failure`, async () => {
  const {puppets, project} = await setUp([`a`]);

  const run = project.start(`tasks run a`);
  process.kill((await puppets.next(`a`)).pid, `SIGKILL`);

  expect(await run.result).toMatchObject({code: 137, stderr: expect.stringContaining(`a failed with signal SIGKILL`)});
});

test.each([[`SIGINT`, 130], [`SIGTERM`, 143], [`SIGHUP`, 129]])(`after %s nothing new starts and nothing survives`, async (signal, exitCode) => {
  const puppets = await Puppets.start();
  const project = await makeProject({
    scripts: {chain: `${puppets.command(`first`)} ; echo > ran ; ${puppets.command(`second`)}`, nap: `sleep 1000 ; echo > ran`, later: `echo > ran`},
    tasks: {all: {serial: [[`chain`, `nap`], `later`]}},
  });

  const run = project.start(`all`);
  const first = await puppets.next(`first`);
  await first.spawn(`detached`, {detached: true});
  const detached = await puppets.next(`detached`);

  run.child.kill(signal);

  expect((await run.result).code).toBe(exitCode);
  expect([first.isRunning, detached.isRunning, project.exists(`ran`)]).toEqual([false, false, false]);
  expect(puppets.started).toEqual([`first`, `detached`]);
});

testOnLinux(`a daemon that an earlier step left behind doesn't hold the run up, and doesn't survive a signal`, async () => {
  const {puppets, project} = await setUp([`a`, `b`]);

  const run = project.start(`tasks run --serial a b`);
  const a = await puppets.next(`a`);
  await a.spawn(`daemon`, {detached: true});
  const daemon = await puppets.next(`daemon`);
  await a.exit();

  await puppets.next(`b`);
  await daemon.print(`still heard\n`);
  await run.printed(`[a] still heard`);
  run.child.kill(`SIGTERM`);

  expect([(await run.result).code, daemon.isRunning]).toEqual([143, false]);
});

test(`a step gets one SIGTERM and the time to clean up`, async () => {
  const {puppets, project} = await setUp([`a`]);

  const run = project.start(`tasks run a --kill-timeout 1000`);
  const a = await puppets.next(`a`);
  await a.trap(`SIGTERM`);
  run.child.kill(`SIGTERM`);

  await a.received(`SIGTERM`);
  await a.print(`cleaning up\n`);
  await a.exit();

  expect(await run.result).toMatchObject({code: 143, stdout: `[a] cleaning up\n`});
  expect(a.signals).toEqual([`SIGTERM`]);
});

test.each([[`--kill-timeout`, `0.2`, false], [`a second Ctrl-C`, `1000`, true]])(`%s kills a step that ignores the signal`, async (_, timeout, again) => {
  const {puppets, project} = await setUp([`a`]);

  const run = project.start(`tasks run a --kill-timeout ${timeout}`);
  const a = await puppets.next(`a`);
  await a.trap(`SIGINT`);

  run.child.kill(`SIGINT`);
  if (again)
    await a.received(`SIGINT`).then(() => run.child.kill(`SIGINT`));

  expect([(await run.result).code, a.isRunning]).toEqual([130, false]);
});

test(`a crash of Yarn takes the steps with it`, async () => {
  const puppets = await Puppets.start();
  const plugin = `module.exports = {name: 'crash', factory: () => (process.on('SIGUSR2', () => { throw new Error('crash'); }), {})};`;
  const project = await makeProject({tasks: puppets.scripts(`a`)}, {plugins: [`./crash.cjs`], files: {'crash.cjs': plugin}});

  const run = project.start(`a`);
  const a = await puppets.next(`a`);
  run.child.kill(`SIGUSR2`);

  await a.ended;
  expect((await run.result).code).toBe(1);
});

test(`a closed pipe ends the run quietly`, async () => {
  const {puppets, project} = await setUp([`a`, `b`]);

  const run = project.start(`tasks run a b`);
  const [a, b] = await puppets.nextOf(`a`, `b`);
  run.child.stdout.destroy();
  await a.print(`to nobody\n`);

  expect(await run.result).toMatchObject({code: 141, stderr: ``});
  expect([a.isRunning, b.isRunning]).toEqual([false, false]);
});

testOnTerminal(`Ctrl-C on a terminal stops a step that has the terminal, and the rest of its line`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({tasks: {chain: `${puppets.command(`a`)} ; echo > ran`}});

  const run = project.start(`chain`, {terminal: true});
  const a = await puppets.next(`a`);
  run.child.stdin.write(`\x03`);

  expect([(await run.result).code, a.isRunning, project.exists(`ran`)]).toEqual([130, false, false]);
});

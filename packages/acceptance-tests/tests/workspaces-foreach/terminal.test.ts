import {makeProject, Puppets, testOnTerminal} from '../rig';

async function setUp() {
  const puppets = await Puppets.start();
  const workspaces = {a: {scripts: {dev: puppets.command(`a`)}}, b: {tasks: {dev: [puppets.command(`b`), puppets.command(`c`)]}}};

  return {puppets, project: await makeProject({}, {workspaces})};
}

testOnTerminal(`one Ctrl-C is one SIGINT for scripts and tasks, and only a second one kills`, async () => {
  const {puppets, project} = await setUp();

  const run = project.start(`workspaces foreach -Api -j 2 run dev`, {terminal: true});
  const invocations = await puppets.nextOf(`a`, `b`, `c`);
  await Promise.all(invocations.map(invocation => invocation.trap(`SIGINT`).then(() => invocation.trap(`SIGTERM`))));

  run.child.stdin.write(`\x03`);
  await run.printed(`Stopping a, b. Press Ctrl-C again to kill at once.`);
  await Promise.all(invocations.map(invocation => invocation.received(`SIGINT`)));

  await invocations[0].print(`saving\n`);
  await run.printed(`saving`);
  expect(invocations.map(({signals}) => signals)).toEqual([[`SIGINT`], [`SIGINT`], [`SIGINT`]]);

  run.child.stdin.write(`\x03`);

  expect(await run.result).toMatchObject({code: 130, stdout: expect.stringContaining(`Second Ctrl-C: killing a, b.`)});
  expect(invocations.filter(({isRunning}) => isRunning)).toEqual([]);
});

test(`--kill-timeout limits the wait after a Ctrl-C`, async () => {
  const {puppets, project} = await setUp();

  const run = project.start(`workspaces foreach -Ap -j 2 --kill-timeout 0.1 run dev`);
  const invocations = await puppets.nextOf(`a`, `b`, `c`);
  await Promise.all(invocations.map(invocation => invocation.trap(`SIGINT`)));
  run.child.kill(`SIGINT`);

  expect([(await run.result).code, invocations.filter(({isRunning}) => isRunning)]).toEqual([130, []]);
});

testOnTerminal(`parallel scripts can open the terminal, and NO_COLOR is obeyed`, async () => {
  const sign = {scripts: {sign: `sh -c 'echo signed > /dev/tty' && echo done`}};
  const project = await makeProject({}, {workspaces: {a: sign, b: sign}});

  const {code, stdout} = await project.yarn(`workspaces foreach -Ap -j 2 run sign`, {terminal: true, env: {NO_COLOR: `1`}});

  expect([code, stdout.match(/signed/g).length]).toEqual([0, 2]);
  expect(stdout).toContain(`[a]: done`);
  expect(stdout).not.toMatch(/\x1b\[[\d;]*m/);
});

testOnTerminal(`--bail stops what a script in the terminal's group has started`, async () => {
  const {puppets, project} = await setUp();

  const run = project.start(`workspaces foreach -Ap -j 2 --bail run dev`, {terminal: true});
  const [a, b] = await puppets.nextOf(`a`, `b`, `c`);
  await a.spawn(`child`);
  await puppets.next(`child`);
  await b.exit(1);

  expect([(await run.result).code, puppets.all.filter(({isRunning}) => isRunning)]).toEqual([1, []]);
});

testOnTerminal(`a serial run with --no-prefix hands its scripts the terminal`, async () => {
  const {puppets, project} = await setUp();

  const run = project.start(`workspaces foreach -A --include a --no-prefix run dev`, {terminal: true});
  const a = await puppets.next(`a`);
  await a.exit();

  expect([a.isTTY, (await run.result).code]).toEqual([true, 0]);
});

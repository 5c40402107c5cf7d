import {spawn} from 'child_process';
import fs from 'fs';

import {makeProject, onCleanUp, Puppets, testOnLinux, testOnTerminal, YARNS} from '../rig';

const SIGNALS = [`SIGINT`, `SIGTERM`, `SIGHUP`];

async function trapAll(puppets, ...names) {
  const invocations = await puppets.nextOf(...names);

  for (const signal of SIGNALS)
    await Promise.all(invocations.map(invocation => invocation.trap(signal)));

  return invocations;
}

/**
 * Lets the puppets end once they have had the signal, and gives all the signals that each got. A round trip through
 * every Yarn on the way shows that none of them is still about to forward one.
 */
async function finish(run, invocations, signal) {
  await Promise.all(invocations.map(invocation => invocation.received(signal)));

  for (const invocation of invocations) {
    await invocation.print(`saved ${invocation.pid}\n`);
    await run.printed(`saved ${invocation.pid}`);
  }

  await Promise.all(invocations.map(invocation => invocation.exit()));
  await run.result;

  return invocations.map(({signals}) => signals.join());
}

/** A step of its own, one behind a plain `yarn`, and one behind a Yarn that runs a task. With fast-run, those Yarns are no processes. */
async function setUp({enableFastRun, ...options}) {
  const puppets = await Puppets.start();
  const project = await makeProject({
    scripts: puppets.scripts(`direct`, `nested`, `deep`),
    tasks: {inner: {killTimeout: 1000, run: `deep`}, dev: {killTimeout: 1000, parallel: [`direct`, `yarn nested`, `yarn inner`]}},
  }, {...options, settings: {enableFastRun}});

  return {puppets, project};
}

describe.each(YARNS)(`Yarn %s`, yarn => {
  test.each([false, true])(`each process gets SIGTERM once, behind other Yarns too, with enableFastRun %s`, async enableFastRun => {
    const {puppets, project} = await setUp({yarn, enableFastRun});

    const run = project.start(`dev`);
    const invocations = await trapAll(puppets, `direct`, `nested`, `deep`);
    run.child.kill(`SIGTERM`);

    expect(await finish(run, invocations, `SIGTERM`)).toEqual([`SIGTERM`, `SIGTERM`, `SIGTERM`]);
  });
});

testOnTerminal.each([false, true])(`Ctrl-C reaches each parallel step as one SIGINT, with enableFastRun %s`, async enableFastRun => {
  const {puppets, project} = await setUp({enableFastRun});

  const run = project.start(`dev`, {terminal: true});
  const invocations = await trapAll(puppets, `direct`, `nested`, `deep`);
  run.child.stdin.write(`\x03`);

  expect(await finish(run, invocations, `SIGINT`)).toEqual([`SIGINT`, `SIGINT`, `SIGINT`]);
  expect(await run.result).toMatchObject({code: 130, stdout: expect.stringContaining(`Press Ctrl-C again to kill at once.`)});
});

test(`a nested Yarn still forwards a SIGTERM that only it was sent`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: puppets.scripts(`nested`), tasks: {dev: `yarn nested`}}, {settings: {enableFastRun: false}});

  const run = project.start(`dev`);
  const invocations = await trapAll(puppets, `nested`);
  process.kill(invocations[0].ppid, `SIGTERM`);

  expect(await finish(run, invocations, `SIGTERM`)).toEqual([`SIGTERM`]);
});

testOnTerminal.each([[`SIGINT`, `Yarn alone`], [`SIGTERM`, `Yarn alone`], [`SIGTERM`, `Yarn's group`]])(`a step that has the terminal gets one %s that is sent to %s`, async (signal, target) => {
  const puppets = await Puppets.start();
  const project = await makeProject({tasks: {dev: {killTimeout: 1000, run: puppets.command(`a`)}}});

  const run = project.start(`dev`, {terminal: true});
  const invocations = await trapAll(puppets, `a`);
  process.kill(target === `Yarn alone` ? invocations[0].ppid : -invocations[0].ppid, signal);

  expect(await finish(run, invocations, signal)).toEqual([signal]);
});

testOnTerminal.each([[`repl`, 0], [`withMore`, 130]])(`a step that has the terminal survives any number of Ctrl-Cs, and "yarn %s" ends with it`, async (name, exitCode) => {
  const puppets = await Puppets.start();
  const project = await makeProject({tasks: {repl: {killTimeout: 0, run: puppets.command(`a`)}, withMore: {serial: [`repl`, `echo > ran`]}}});

  const run = project.start(name, {terminal: true});
  const [a] = await trapAll(puppets, `a`);

  for (let count = 0; count < 2; count++) {
    a.signals = [];
    run.child.stdin.write(`\x03`);
    await a.received(`SIGINT`);

    run.child.stdin.write(`more\n`);
    expect([await a.order(`readLine`), a.signals]).toEqual([`more`, [`SIGINT`]]);
  }

  await a.exit();
  expect([(await run.result).code, project.exists(`ran`)]).toEqual([exitCode, false]);
});

test(`under yarnPath, a task stops when the Yarn that launched it is ended`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({tasks: puppets.scripts(`a`)});

  fs.copyFileSync(project.release, project.path(`own-yarn.cjs`));
  project.editSettings({yarnPath: `own-yarn.cjs`});

  const run = project.start(`a`);
  const invocations = await trapAll(puppets, `a`);
  expect(invocations[0].ppid).not.toBe(run.child.pid);
  run.child.kill(`SIGTERM`);

  expect(await finish(run, invocations, `SIGTERM`)).toEqual([`SIGTERM`]);
  expect(run.stderr).toContain(`Interrupted by SIGTERM`);
});

testOnLinux(`a task outlives a parent that is no launcher`, async () => {
  const puppets = await Puppets.start();

  // The pauses give Yarn the time to look at its parent, and later to stop, if it wrongly wants to.
  const project = await makeProject({scripts: {wait: `sleep 2`, ...puppets.scripts(`a`, `b`)}, tasks: {all: {serial: [`wait`, `a`, `wait`, `b`]}}});

  const shell = spawn(`sh`, [`-c`, `"$0" "$1" all & wait`, process.execPath, project.release], {cwd: project.root, env: {...project.env, YARN_IGNORE_PATH: `1`}, stdio: `ignore`});
  onCleanUp(() => shell.kill(`SIGKILL`));

  const a = await puppets.next(`a`);
  shell.kill(`SIGKILL`);
  await a.exit();
  await puppets.pass(`b`);

  expect(puppets.started).toEqual([`a`, `b`]);
});

/** The real `ps` is further along the PATH. */
const FAKE_PS = {
  'hides environments, as on macOS': `PATH=\${PATH#*:} exec ps axww "$2" "$3"`,
  'fails': `exit 1`,
  'prints nothing': `exit 0`,
  'hangs': `exec sleep 1000`,
};

testOnLinux.each(Object.keys(FAKE_PS))(`installs work, and steps stop with their children, where ps %s`, async behavior => {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: puppets.scripts(`a`, `b`), tasks: {dev: {killTimeout: 0.2, parallel: [`a`, `b`]}}});

  project.write(`bin/ps`, `#!/bin/sh\n${FAKE_PS[behavior]}\n`);
  fs.chmodSync(project.path(`bin/ps`), 0o755);

  Object.assign(project.env, {SKEIN_PROCESS_TABLE: `ps`, PATH: `${project.path(`bin`)}:${project.env.PATH}`});
  await project.output(`add greeter@1.0.0`);

  const run = project.start(`dev`);
  const [a, b] = await puppets.nextOf(`a`, `b`);

  await b.spawn(`child`);
  const child = await puppets.next(`child`);
  await child.trap(`SIGTERM`);
  await a.exit(3);

  expect([(await run.result).code, b.isRunning, child.isRunning, child.signals]).toEqual([3, false, false, [`SIGTERM`]]);
});

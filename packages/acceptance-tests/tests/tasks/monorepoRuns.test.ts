import os from 'os';

import {makeProject, on, parseLines, Puppets, testOnTerminal} from '../rig';

import {echoes, makeBatchProject} from './batch';

const makeWorkspaces = (count, getFields) => Object.fromEntries(Array.from({length: count}, (_, index) => [`w${index}`, getFields(index)]));

function findMostAtOnce(stdout) {
  let running = 0;
  return Math.max(...parseLines(stdout).map(({type}) => running += type === `start` ? 1 : type === `finish` ? -1 : 0));
}

test(`a run over workspaces has one job for each core, unless a flag or a task says otherwise, or its steps are persistent`, async () => {
  const cores = os.availableParallelism();
  const count = cores + 2;

  const project = await makeBatchProject({
    scriptsMeta: {'*#dev': {persistent: true}},
    tasks: {all: [`*#build`], free: {jobs: `unlimited`, run: `*#build`}, listed: Array.from({length: count}, (_, index) => `w${index}#build`)},
  }, {workspaces: makeWorkspaces(count, () => ({scripts: echoes(`build`, `dev`)}))});

  const expected = {'-A build': cores, 'all': cores, '-A build -j 1': 1, 'free': count, 'listed': count, '-A build dev -j 1': count + 1};
  const results = await project.batch(Object.keys(expected).map(args => `tasks run --json ${args}`));

  expect(results.map(({stdout}) => findMostAtOnce(stdout))).toEqual(Object.values(expected));
});

test(`the longest chain goes first, by the times of earlier runs`, async () => {
  const project = await makeBatchProject({scriptsMeta: {'*#build': {dependsOn: [`^build`]}}}, {workspaces: {
    a: {scripts: echoes(`build`)},
    b: {scripts: echoes(`build`)},
    c: {dependencies: on(`d`), scripts: echoes(`build`)},
    d: {scripts: echoes(`build`)},
  }});

  const file = `.yarn/tasks/durations.json`;
  const keys = [`a`, `b`, `c`, `d`].map(name => `packages/${name}#build`);

  await project.expectSteps({'tasks run -A -j 1 build': `d#build a#build b#build c#build`});
  expect(Object.keys(JSON.parse(project.read(file)).durations).sort()).toEqual(keys);

  const durations = Object.fromEntries([1000, 9000, 3000, 2000].map((time, index) => [keys[index], time]));
  project.write(file, {version: 1, durations});
  await project.expectSteps({'tasks run -A -j 1 build': `b#build d#build c#build a#build`});

  // A newer Skein's file is neither used nor overwritten.
  project.write(file, {version: 2, durations});
  await project.expectSteps({'tasks run -A -j 1 build': `d#build a#build b#build c#build`});
  expect(JSON.parse(project.read(file)).version).toBe(2);
});

test(`the summary of a large run shows the failures and the slowest steps, and counts the rest`, async () => {
  const project = await makeProject({}, {workspaces: makeWorkspaces(30, index => ({scripts: {build: `exit ${index === 7 ? 3 : 0}`}}))});
  const {code, stderr} = await project.yarn(`tasks run -A --continue build`);

  expect(code).toBe(3);
  expect(stderr).toMatch(/^\n(✓ w\d+#build +passed.*\n){5}✗ w7#build +failed.*\n… and 24 other steps\n29 passed, 1 failed in /);
});

testOnTerminal(`a long run keeps a live line of what is done, what is left and what runs`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({}, {workspaces: makeWorkspaces(4, index => ({scripts: {build: puppets.command(`w${index}`)}}))});

  const run = project.start(`tasks run -A -j 2 build`, {terminal: true, env: {NO_COLOR: `1`}});
  await run.printed(`0 done, 2 left, 2 running: w0#build, w1#build`);
  await puppets.pass(`w0`);
  await run.printed(`1 done, 1 left, 2 running: w1#build, w2#build`);
  await puppets.pass(`w1`, `w2`, `w3`);

  expect((await run.result).stdout.replace(/\d done, [^\r\n]*\r\x1b\[2K/g, ``)).not.toContain(`running:`);
});

test(`a chain of workspaces may be longer than tasks may be nested, and each step only waits for its neighbour`, async () => {
  const workspaces = makeWorkspaces(520, index => ({dependencies: index > 0 ? on(`w${index - 1}`) : {}, scripts: {build: `true`}}));
  const project = await makeProject({scriptsMeta: {'*#build': {dependsOn: [`^build`]}}}, {workspaces, install: false});

  const steps = parseLines(await project.output(`tasks run w519#build --dry-run --json`));
  expect(steps.map(({waitsFor}) => waitsFor)).toEqual(Object.keys(workspaces).map((_, index) => index > 0 ? [`w${index - 1}#build`] : []));
});

test(`a plan is shown as Mermaid, DOT, data or a list, and a run as a timeline`, async () => {
  const project = await makeBatchProject({scriptsMeta: {'*#build': {dependsOn: [`^build`], description: `Compile`}}, tasks: {'say"hi"': `echo hi`}}, {workspaces: {
    app: {dependencies: on(`types`), scripts: {build: `echo app`}},
    types: {dependencies: on(`lib`)},
    lib: {scripts: {build: `echo lib`}},
  }});

  const [mermaid, dot, json, list, listing, traced, clobbering] = await project.batch([
    `tasks graph`,
    `tasks graph --format dot app#build say"hi"`,
    `tasks run app#build --dry-run --json -- --fast`,
    `tasks run -A build --dry-run`,
    `tasks list -A`,
    `tasks run -A build --trace out/trace.json`,
    `tasks run -A build --trace package.json`,
  ]);

  expect(mermaid.stdout).toBe(`flowchart LR\n  step1["say#34;hi#34;"]\n  step2["lib#build"]\n  step3["app#build"]\n  step2 --> step3\n`);
  expect(dot.stdout).toBe(`digraph tasks {\n  rankdir=LR;\n  "lib#build";\n  "app#build";\n  "say\\"hi\\"";\n  "lib#build" -> "app#build";\n}\n`);
  expect(list.stdout).toBe(`lib#build: echo lib\napp#build: echo app\n  after lib#build\n`);
  expect(listing.stdout).toBe(`say"hi"    echo hi\napp#build  Compile\nlib#build  Compile\n`);

  expect(parseLines(json.stdout)).toMatchObject([
    {type: `step`, name: `lib#build`, workspace: `lib`, script: `build`, command: `echo lib`, args: [], cwd: `packages/lib`, waitsFor: []},
    {type: `step`, name: `app#build`, args: [`--fast`], waitsFor: [`lib#build`]},
  ]);

  const [lib, app] = JSON.parse(project.read(`out/trace.json`)).traceEvents.filter(({ph}) => ph === `X`);
  expect([traced.code, lib.name, app.name, app.ts >= lib.ts + lib.dur]).toEqual([0, `lib#build`, `app#build`, true]);
  expect(clobbering).toMatchObject({code: 1, stdout: ``, stderr: expect.stringContaining(`exists and isn't a trace`)});
});

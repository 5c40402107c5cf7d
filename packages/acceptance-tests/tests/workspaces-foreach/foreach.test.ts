import {makeProject, on, parseLines, Puppets, testOnTerminal} from '../rig';

/** `graph` maps each workspace to those that it depends on. Those whose name starts with "no" lack the script. */
function makeMonorepo(graph, makeScript = name => `echo ${name}`, options = {}) {
  const workspaces = Object.fromEntries(Object.entries(graph).map(([name, needs]) => {
    return [name, {dependencies: on(...needs), scripts: name.startsWith(`no`) ? {} : {build: makeScript(name)}}];
  }));

  return makeProject({}, {workspaces, ...options});
}

async function makePuppetMonorepo(graph) {
  const puppets = await Puppets.start();
  return {puppets, project: await makeMonorepo(graph, name => puppets.command(name))};
}

async function listBuilt(project, flags, options) {
  return (await project.yarn(`workspaces foreach ${flags} run build`.replace(/ +/g, ` `), options)).stdout.split(`\n`).filter(line => /^[a-z]\w*$/.test(line));
}

test(`a workspace starts as soon as its own dependencies are done`, async () => {
  const {puppets, project} = await makePuppetMonorepo({fast: [], slow: [], next: [`fast`]});

  const run = project.start(`workspaces foreach -Apt run build`);
  const slow = await puppets.next(`slow`);
  await puppets.pass(`fast`, `next`);
  await slow.exit();

  expect((await run.result).code).toBe(0);
});

test(`with more ready than there are jobs, the longest chain goes first`, async () => {
  const project = await makeMonorepo({a: [], b: [], y: [], z: [], y2: [`y`], z2: [`z`], z3: [`z2`]});

  const events = parseLines(await project.output(`workspaces foreach -Apt -j 2 --json run build`));

  expect(events.filter(({type}) => type === `start`).slice(0, 2).map(({name}) => name)).toEqual([`z`, `y`]);
  expect(events.at(-1)).toMatchObject({type: `summary`, passed: 7, exitCode: 0});
});

test(`order holds through workspaces that are skipped or filtered out`, async () => {
  const project = await makeMonorepo({a: [`nob`], nob: [`c`], c: [`d`], d: [`e`], e: []});

  expect(await listBuilt(project, `-At --exclude d`)).toEqual([`e`, `c`, `a`]);
  expect(await listBuilt(project, `-At --exclude d --reverse`)).toEqual([`a`, `c`, `e`]);
});

test(`a cycle is printed as its path, and one through a skipped workspace is no error`, async () => {
  const project = await makeMonorepo({app: [`x`], free: [], x: [`y`], y: [`z`], z: [`x`]});

  const {code, stdout} = await project.yarn(`workspaces foreach -At run build`);

  expect(code).toBe(1);
  expect(stdout).toMatch(/^free\nDependency cycle detected \(x@\S+ → y@\S+ → z@\S+ → x@\S+\)\n/);
  expect((await listBuilt(project, `-At --exclude z`)).filter(name => name !== `free`)).toEqual([`y`, `x`, `app`]);
});

test(`a queue that is stuck behind endless scripts gets one hint`, async () => {
  const {puppets, project} = await makePuppetMonorepo({a: [], b: [], c: []});

  const run = project.start(`workspaces foreach -Ap -j 2 run build`);
  await run.printed(`-j unlimited`);
  await puppets.pass(`a`, `b`, `c`);

  expect((await run.result).stderr).toBe(`1 workspace is waiting for a free job. If the running scripts never end, use -j unlimited.\n`);
});

test(`--since selects the workspaces whose locked dependencies have changed, at any depth`, async () => {
  const build = name => ({build: `echo ${name}`});
  const project = await makeProject({}, {workspaces: {
    deep: {dependencies: {'greeter-user': `1.0.0`}, scripts: build(`deep`)},
    pinned: {dependencies: {greeter: `2.0.0`}, scripts: build(`pinned`)},
    user: {dependencies: on(`deep`), scripts: build(`user`)},
  }});

  project.commitAll();

  expect(await listBuilt(project, `--since`)).toEqual([]);

  await project.output([`set`, `resolution`, `greeter@npm:>=1.0.0`, `npm:1.0.0`]);

  expect(await listBuilt(project, `--since`)).toEqual([`deep`]);
  expect(await listBuilt(project, `--since=main -R`)).toEqual([`deep`, `user`]);
});

test(`--since selects a workspace whose peer the root has upgraded or dropped`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {settings: {resolvePeersFromWorkspaceRoot: true}, workspaces: {
    old: {dependencies: {greeter: `1.0.0`}, scripts: {build: `echo old`}},
    pinned: {dependencies: {greeter: `2.0.0`}, scripts: {build: `echo pinned`}},
    sharer: {peerDependencies: {greeter: `*`}, scripts: {build: `echo sharer`}},
  }});

  project.commitAll();

  for (const change of [`add greeter@2.0.0`, `remove greeter`]) {
    await project.output(change);
    expect(await listBuilt(project, `--since`)).toEqual([`sharer`]);
  }
});

test.each([[`SIGINT`, 130], [`SIGTERM`, 143]])(`%s starts nothing new and leaves nothing behind, tasks included`, async (signal, exitCode) => {
  const puppets = await Puppets.start();
  const project = await makeProject({}, {workspaces: {
    a: {scripts: {build: `${puppets.command(`a`)} ; ${puppets.command(`rest`)}`}},
    b: {tasks: {build: {serial: [puppets.command(`b`), puppets.command(`rest`)]}}},
    c: {scripts: {build: puppets.command(`rest`)}},
  }});

  const run = project.start(`workspaces foreach -Ap -j 2 run build`);
  const [a] = await puppets.nextOf(`a`, `b`);
  await a.spawn(`child`);
  await puppets.next(`child`);
  run.child.kill(signal);

  expect((await run.result).code).toBe(exitCode);
  expect(puppets.all.filter(({isRunning}) => isRunning)).toEqual([]);
  expect(puppets.started).not.toContain(`rest`);
});

test(`Ctrl-C also ends another plugin's command`, async () => {
  const plugin = `module.exports = {name: 'hang', factory: require => ({commands: [class extends require('@yarnpkg/cli').BaseCommand {
    static paths = [['hang']];
    execute() { this.context.stdout.write('hanging\\n'); return new Promise(() => setInterval(() => {}, 1000)); }
  }]})};`;
  const project = await makeMonorepo({a: []}, undefined, {plugins: [`./hang.cjs`], files: {'hang.cjs': plugin}});

  const run = project.start(`workspaces foreach -A hang`);
  await run.printed(`hanging`);
  run.child.kill(`SIGINT`);

  expect(await run.result).toMatchObject({code: 130, stdout: `hanging\n`});
});

test(`a script that nobody has gets a warning, and the flags make it or a gap an error`, async () => {
  const project = await makeMonorepo({a: [], nob: []});

  expect(await project.yarn(`workspaces foreach run biuld`)).toMatchObject({code: 0, stderr: `Warning: No selected workspace has a "biuld" script. Did you mean "build"?\n`});
  expect(await project.yarn(`workspaces foreach --fail-if-no-match run biuld`)).toMatchObject({code: 1, stderr: expect.stringContaining(`Did you mean "build"?`)});
  expect(await project.yarn(`workspaces foreach --exclude root --no-skip-missing run build`)).toMatchObject({code: 1, stdout: ``, stderr: expect.stringContaining(`no "build" script in nob.`)});
});

test(`no selector means -W, and --prefix stands apart from verbosity`, async () => {
  const project = await makeMonorepo({a: [], b: []}, undefined, {settings: {enableTimers: false}});

  expect(await listBuilt(project, ``)).toEqual([`a`, `b`]);
  expect(await project.output(`workspaces foreach --prefix run build`, {cwd: `packages/b`})).toBe(`[b]: b\nDone\n`);
  expect(await project.output(`workspaces foreach -vv --no-prefix run build`, {cwd: `packages/b`})).toBe(`Process started\nb\nProcess exited (exit code 0)\nDone\n`);
});

test(`--with-dependencies and --with-dependents widen the selection`, async () => {
  const project = await makeMonorepo({app: [`lib`, `ui`], lib: [`core`], core: [], ui: [], other: [`core`]});

  expect(await listBuilt(project, `-A --include lib --with-dependencies`)).toEqual([`core`, `lib`]);
  expect(await listBuilt(project, `--with-dependents`, {cwd: `packages/lib`})).toEqual([`app`, `lib`]);
  expect(await listBuilt(project, `-A --include lib --with-dependents --with-dependencies`)).toEqual([`app`, `core`, `lib`, `ui`]);
});

test(`--bail kills the rest at the first failure, and the summary says so`, async () => {
  const {puppets, project} = await makePuppetMonorepo({a: [], b: [], c: [`b`]});

  const run = project.start(`workspaces foreach -Apt --bail --summary run build`);
  const [a, b] = await puppets.nextOf(`a`, `b`);
  await a.exit(3);

  const {code, stderr} = await run.result;
  expect([code, b.isRunning]).toEqual([1, false]);
  expect(stderr).toMatch(/1 failed, 1 killed, 1 skipped in [^]*a failed with exit code 3/);
});

test(`--continue runs all that doesn't depend on a failure, and --errors-only shows the failure alone`, async () => {
  const project = await makeMonorepo({a: [], b: [`a`], c: [], d: [`c`]}, name => `echo ${name}${name === `a` ? `; exit 1` : ``}`);

  expect(await listBuilt(project, `-At`)).toEqual([`a`]);
  expect(await listBuilt(project, `-At --continue`)).toEqual([`a`, `c`, `d`]);
  expect(await listBuilt(project, `-Apt --continue --errors-only`)).toEqual([`a`]);
});

test(`--resume-from drops what a serial run has before a workspace`, async () => {
  const project = await makeMonorepo({a: [`c`], b: [], c: [`b`], d: [`a`]});

  expect(await listBuilt(project, `-Apt --resume-from c`)).toEqual([`c`, `a`, `d`]);
  expect((await project.yarn(`workspaces foreach -At --resume-from root run build`)).stderr).toContain(`root isn't among the workspaces to run`);
});

test(`shards are disjoint and balanced, and cover the selection`, async () => {
  const project = await makeMonorepo({a: [], b: [], nob: [], c: [], d: [], e: []});

  expect(await Promise.all([1, 2, 3].map(index => listBuilt(project, `-A --shard ${index}/3`)))).toEqual([[`a`, `d`], [`b`, `e`], [`c`]]);
  expect(await project.yarn(`workspaces foreach -A --shard 9/9 --fail-if-no-match run build`)).toMatchObject({code: 0, stderr: ``});
  expect((await project.yarn(`workspaces foreach -A --shard 0/3 run build`)).stderr).toContain(`--shard takes a part and a number of parts`);
});

test(`--summary shows the critical path`, async () => {
  const {puppets, project} = await makePuppetMonorepo({a: [], b: [`a`], quick: []});

  const run = project.start(`workspaces foreach -Apt --summary run build`);
  await puppets.pass(`quick`, `a`, `b`);

  expect((await run.result).stderr).toContain(`Critical path: a → b (`);
});

testOnTerminal(`a buffered parallel run shows a live line on a terminal, and removes it`, async () => {
  const {puppets, project} = await makePuppetMonorepo({a: [], b: [], c: [`a`]});

  const run = project.start(`workspaces foreach -Apt run build`, {terminal: true, env: {NO_COLOR: `1`}});
  await run.printed(`1 left, 2 running: a, b`);
  await puppets.pass(`a`, `b`, `c`);

  const {stdout} = await run.result;
  expect(stdout.replace(/\d left, \d running: [a-c, ]+\r\x1b\[2K/g, ``)).not.toContain(`running:`);
});

test(`a pattern that matches no workspace gets a warning`, async () => {
  const project = await makeMonorepo({app: [], lib: []});

  expect(await project.yarn(`workspaces foreach -A --include lib --include apq run build`))
    .toMatchObject({code: 0, stderr: `Warning: --include "apq" matches no workspace's name or path. Did you mean "app"?\n`});
});

import {makeProject, parseLines, Puppets, testOnTerminal} from '../rig';

const lines = text => text.replace(/^\[.*?\] +/gm, ``).trim().split(`\n`);

test(`args chooses the steps that get arguments, and a task without it says who does`, async () => {
  const serial = [`clean`, `echo lint`];
  const project = await makeProject({
    scripts: {clean: `echo clean`},
    tasks: {
      plain: {serial},
      all: {args: `all`, serial},
      last: {args: `last`, serial},
      none: {args: `none`, serial},
      written: {serial: [`last one`, `none two`]},
      relay: `plain three`,
      placed: `echo "[$1]" "$@"`,
    },
  });

  const run = async command => {
    const {stdout, stderr} = await project.yarn(command);
    return [...lines(stdout), ...stderr.match(/^Warning.*/gm) ?? []];
  };

  const warning = `Warning: the arguments of "plain" go to each of its steps: clean, echo lint. To choose, set "args" to "last", "none" or "all" in package.json, tasks.plain.`;

  expect(await run(`plain`)).toEqual([`clean`, `lint`]);
  expect(await run(`plain src`)).toEqual([`clean src`, `lint src`, warning]);
  expect(await run(`relay`)).toEqual([`clean three`, `lint three`, warning]);
  expect(await run(`all src`)).toEqual([`clean src`, `lint src`]);
  expect(await run(`tasks run last -- src`)).toEqual([`clean`, `lint src`]);
  expect(await run(`none src`)).toEqual([`clean`, `lint`]);
  expect(await run(`written`)).toEqual([`clean`, `lint one`, `clean`, `lint`]);
  expect((await project.output(`placed a b`))).toBe(`[placed] [b] a b\n`);
});

test(`variables in front of a name are given to that script`, async () => {
  const project = await makeProject({
    scripts: {test: `echo "$MODE|\${MORE:-}"`},
    tasks: {
      inner: {env: {MORE: `own`}, run: `test`},
      all: {serial: [`MODE=ci test --quick`, `MODE='a b' MORE= test`, `MODE="$WHO $(echo x y)" MORE=$WHO inner`]},
      env: `MODE=ci env`,
    },
  });

  expect(lines(await project.output(`all`, {env: {WHO: `me`}}))).toEqual([`ci| --quick`, `a b|`, `me x y|own`]);
  expect(await project.output(`env`)).toContain(`MODE=ci\n`);
});

test(`cwd moves a task's steps, but not its prerequisites or other workspaces' scripts`, async () => {
  const where = `node -p "path.basename(process.cwd())"`;
  const project = await makeProject({
    scripts: {where, prepare: `mkdir docs && ${where}`},
    tasks: {docs: {dependsOn: [`prepare`], cwd: `docs`, serial: [`where`, where, `app#where`]}, lost: {cwd: `dcos`, run: `echo > ran`}},
  }, {workspaces: {app: {scripts: {where}}}});

  expect(lines(await project.output(`docs`))).toEqual([`project`, `docs`, `docs`, `app`]);
  expect(await project.yarn(`lost`)).toMatchObject({code: 1, stderr: expect.stringContaining(`package.json, tasks.lost.cwd: there is no folder "dcos".`)});
});

test(`race ends its own task only, and spares a step that others need`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({
    scripts: puppets.scripts(`server`, `test`, `shared`, `report`),
    tasks: {e2e: {race: true, parallel: [`server`, `test`, `shared`]}, ci: [{serial: [`e2e`, `report`]}, `shared`]},
  });

  const run = project.start(`ci`);
  const [server, shared] = await puppets.nextOf(`server`, `shared`);
  await puppets.pass(`test`);
  await server.ended;

  await shared.print(`still here\n`);
  await run.printed(`still here`);
  await shared.exit();
  await puppets.pass(`report`);

  expect((await run.result).code).toBe(0);
});

test(`continue spares the task's other steps, and no others`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({
    scripts: puppets.scripts(`a`, `b`, `outside`),
    tasks: {lint: {continue: true, jobs: 1, parallel: [`a`, `b`]}, ci: [`lint`, `outside`]},
  });

  const run = project.start(`ci`);
  const [a, outside] = await puppets.nextOf(`a`, `outside`);
  await a.exit(3);
  await outside.ended;
  await puppets.pass(`b`);

  expect(await run.result).toMatchObject({code: 3, stderr: expect.stringContaining(`1 passed, 1 failed, 1 killed`)});
});

test(`jobs limits the task's own steps, unless the flag says otherwise`, async () => {
  const project = await makeProject({scripts: {a: `true`, b: `true`, c: `true`}, tasks: {pair: {jobs: 1, parallel: [`a`, `b`]}, all: [`pair`, `c`]}});

  const listFirstStarts = async flags => {
    const events = parseLines(await project.output([`tasks`, `run`, `--json`, ...flags, `all`]));
    return events.slice(0, events.findIndex(({type}) => type === `finish`)).map(({name}) => name);
  };

  expect(await listFirstStarts([])).toEqual([`a`, `c`]);
  expect(await listFirstStarts([`-j`, `unlimited`])).toEqual([`a`, `b`, `c`]);
});

test(`killTimeout gives each task's steps their own time`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({
    scripts: puppets.scripts(`hasty`, `patient`),
    tasks: {dev: {killTimeout: 1000, parallel: [{killTimeout: 0, run: `hasty`}, `patient`]}},
  });

  const run = project.start(`dev`);
  const [hasty, patient] = await puppets.nextOf(`hasty`, `patient`);
  await Promise.all([hasty.trap(`SIGTERM`), patient.trap(`SIGTERM`)]);
  run.child.kill(`SIGTERM`);

  await hasty.ended;
  await patient.print(`saved\n`);
  await patient.exit();

  expect(await run.result).toMatchObject({code: 143, stdout: expect.stringContaining(`saved`)});
});

testOnTerminal(`an interactive step has the keyboard and the terminal beside others, and a Ctrl-C is its own`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: puppets.scripts(`vite`, `jest`), tasks: {dev: {parallel: [`vite`, `jest --watch`], interactive: `jest`}}});

  const run = project.start(`dev`, {terminal: true, env: {NO_COLOR: `1`}});
  const [vite, jest] = await puppets.nextOf(`vite`, `jest`);
  await Promise.all([vite.trap(`SIGINT`), jest.trap(`SIGINT`)]);

  run.child.stdin.write(`\x03`);
  await jest.received(`SIGINT`);
  run.child.stdin.write(`p\n`);

  expect([vite.isTTY, jest.isTTY, await jest.order(`readLine`), vite.signals]).toEqual([false, true, `p`, []]);

  await jest.exit();
  await vite.received(`SIGINT`);
  await vite.exit();

  expect([(await run.result).code, jest.signals]).toEqual([130, [`SIGINT`]]);
});

test(`a wrong value of these fields is named`, async () => {
  const cases = {
    args: [{args: `lsat`}, `tasks.args.args: expected one of "all", "last", "none", but got "lsat". Did you mean "last"?`],
    jobs: [{jobs: 0}, `tasks.jobs.jobs: expected a whole number of at least 1, or "unlimited", but got 0.`],
    both: [{race: true, continue: true}, `tasks.both: "race" ends at the first step that ends, so it can't be used with "continue".`],
    keys: [{interactive: `tset`}, `tasks.keys.interactive: "tset" isn't one of the task's steps. Did you mean "test"?`],
  };

  const tasks = Object.fromEntries(Object.entries(cases).map(([name, [fields]]) => [name, {...fields, parallel: [`test`]}]));
  const project = await makeProject({scripts: {test: `echo ran`}, tasks});

  for (const [name, [, message]] of Object.entries(cases))
    expect(await project.yarn([name])).toMatchObject({code: 1, stdout: ``, stderr: expect.stringContaining(message)});
});

const HOOK_PLUGIN = `module.exports = {name: 'hook', factory: () => ({hooks: {
  wrapScriptExecution: async (execute, project, locator, name, {args}) => async () => {
    console.log(['before', name, ...args].join(' '));
    const code = name === 'cached' ? 0 : await execute();
    console.log('after ' + name + ' ' + code);
    return name === 'vetoed' ? 3 : code;
  },
}})};`;

test(`another plugin's hook wraps a task however it's run, and may skip it or fail it`, async () => {
  const project = await makeProject({
    scripts: {a: `echo a`, b: `echo b`, bad: `exit 4`},
    tasks: {build: [`a`], cached: [`a`], vetoed: [`a`], broken: [`bad`], all: {serial: [`cached`, `build x`]}, guarded: {serial: [`vetoed`, `b`]}},
  }, {plugins: [`./hook.cjs`], files: {'hook.cjs': HOOK_PLUGIN}});

  const run = async command => {
    const {code, stdout} = await project.yarn(command);
    return [code, lines(stdout).filter(line => /^(before|after)/.test(line)).join(`, `)];
  };

  expect(await run(`build`)).toEqual([0, `before build, before a, after a 0, after build 0`]);
  expect(await run(`tasks run build`)).toEqual(await run(`build`));
  expect(await run(`tasks run broken`)).toEqual([4, `before broken, before bad, after bad 4, after broken 4`]);
  expect(await run(`all`)).toEqual([0, `before all, before cached, after cached 0, before build x, before a x, after a 0, after build 0, after all 0`]);
  expect(await run(`guarded`)).toEqual([3, `before guarded, before vetoed, before a, after a 0, after vetoed 0, after guarded 3`]);
});

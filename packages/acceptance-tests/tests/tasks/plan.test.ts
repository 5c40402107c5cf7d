import {makeProject, on, parseLines, Puppets} from '../rig';

const echoes = (...names) => Object.fromEntries(names.map(name => [name, `echo ${name}`]));

/** What a task's steps print, when they run one at a time. */
async function printedBy(project, ...args) {
  return (await project.output([`tasks`, `run`, `--hide-name`, `-j`, `1`, ...args])).trim().split(`\n`);
}

test(`an array runs in parallel, and a serial list in order`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: puppets.scripts(`clean`, `a`, `b`, `last`), tasks: {release: {serial: [`clean`, [`a`, `b`], `last`]}}});

  const run = project.start(`tasks run release`);
  const clean = await puppets.next(`clean`);
  await clean.print(`still here\n`);
  await run.printed(`still here`);
  expect(puppets.started).toEqual([`clean`]);
  await clean.exit();

  const [a, b] = await puppets.nextOf(`a`, `b`);
  await a.exit();
  await b.print(`b goes on\n`);
  await run.printed(`b goes on`);
  expect(puppets.started).not.toContain(`last`);
  await b.exit();

  await puppets.pass(`last`);
  expect((await run.result).code).toBe(0);
});

test(`a step that several paths reach runs once, after all that any path puts before it`, async () => {
  const project = await makeProject({
    scripts: echoes(`clean`, `build`),
    tasks: {size: {dependsOn: [`build`], run: `echo size`}, all: [`size`, `build`, {serial: [`clean`, `build`, `size`]}]},
  });

  expect(await printedBy(project, `all`)).toEqual([`clean`, `build`, `size`]);
});

test(`a serial list that names a step twice runs it twice, with all that is in it`, async () => {
  const project = await makeProject({scripts: echoes(`lint`, `test`, `fix`), tasks: {verify: [`lint`, `test`], repair: {serial: [`verify`, `fix`, `verify`]}}});

  expect(await printedBy(project, `repair`)).toEqual([`lint`, `test`, `fix`, `lint`, `test`]);
  expect(await printedBy(project, `--serial`, `fix`, `lint`, `fix`)).toEqual([`fix`, `lint`, `fix`]);
});

test(`globs follow package.json, and skip their own task and pre and post scripts`, async () => {
  const project = await makeProject({
    scripts: echoes(`test:z`, `test:a`, `test:a:deep`, `test:a.dot`, `pretest:a`, `preview`),
    tasks: {'test:all': {serial: [`test:*`]}, 'deep': {serial: [`test**`, `!test:z`, `!test:all`]}, 'p': `p**`},
  });

  expect(await printedBy(project, `test:all`)).toEqual([`test:z`, `test:a`]);
  expect(await printedBy(project, `deep`)).toEqual([`test:a`, `test:a:deep`, `test:a.dot`]);
  expect(await printedBy(project, `p`)).toEqual([`preview`]);
});

test(`dependsOn reaches other workspaces with # and ^, through those that lack the script`, async () => {
  const project = await makeProject({tasks: {ship: {dependsOn: [`app#build`], run: `echo ship`}}}, {workspaces: {
    app: {dependencies: on(`types`), tasks: {build: {dependsOn: [`^build`], run: `echo app`}}},
    types: {dependencies: on(`lib`)},
    lib: {devDependencies: on(`core`), scripts: {build: `echo lib`}},
    core: {scripts: {build: `node -p "path.basename(process.cwd())"`}},
    unrelated: {scripts: {build: `echo unrelated`}},
  }});

  expect(await printedBy(project, `ship`)).toEqual([`core`, `lib`, `app`, `ship`]);
});

test(`arguments reach each script of the task byte for byte, and not its prerequisites`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: puppets.scripts(`setup`, `a`, `b`), tasks: {both: {dependsOn: [`setup`], run: [`a --own 'x y' $WHO`, `b`]}}});
  const args = [`a b`, `$HOME`, `*`, `; echo no`, `"'`, ``, `--`, `--json`, `é\n`];

  for (const command of [[`tasks`, `run`, `both`, `--`], [`both`]]) {
    const run = project.start([...command, ...args], {env: {WHO: `me`}});

    const setup = await puppets.next(`setup`);
    await setup.exit();
    const [a, b] = await puppets.nextOf(`a`, `b`);
    await Promise.all([a.exit(), b.exit()]);

    expect([setup.args, a.args, b.args]).toEqual([[], [`--own`, `x y`, `me`, ...args], args]);
    expect((await run.result).code).toBe(0);
  }
});

test(`env reaches nested steps, and NODE_OPTIONS doesn't turn PnP off`, async () => {
  const project = await makeProject({
    dependencies: {greeter: `1.0.0`},
    scripts: {show: `node -p "process.env.MODE + ' ' + process.title + ' ' + require('greeter')"`},
    tasks: {inner: [`show`], outer: {env: {MODE: `$(literal)`, NODE_OPTIONS: `--title=titled`}, run: `inner`}},
  });

  expect(await printedBy(project, `outer`)).toEqual([`$(literal) titled hello from greeter 1`]);
});

test(`a task runs wherever a script does, and stays out of package.json`, async () => {
  const project = await makeProject({}, {workspaces: {app: {scripts: echoes(`lint`), tasks: {'verify': [`lint`], 'app:check': `verify`, 'postpack': `lint`}}}});
  const before = project.read(`packages/app/package.json`);

  for (const [command, cwd] of [[`verify`, `packages/app`], [`run verify`, `packages/app`], [`workspace app run verify`, `.`], [`workspaces foreach -A run verify`, `.`], [`app:check`, `.`]])
    expect(await project.output(command, {cwd})).toContain(`[lint] lint\n`);

  expect(await project.output(`run`, {cwd: `packages/app`})).toContain(`verify`);
  expect(await project.output(`pack --dry-run`, {cwd: `packages/app`})).toContain(`postpack`);

  await project.output(`add greeter@1.0.0`, {cwd: `packages/app`});
  await project.output(`remove greeter`, {cwd: `packages/app`});
  expect(project.read(`packages/app/package.json`)).toBe(before);
});

test(`a script wins over a task of its name, and the list says so`, async () => {
  const project = await makeProject({scripts: {build: `echo script`}, tasks: {build: `echo task`, ship: {description: `Ship it`, run: `build`}}});

  expect(await printedBy(project, `ship`)).toEqual([`script`]);
  expect(await project.output(`tasks list`)).toMatch(/^build +echo task \(shadowed.*\nship +Ship it\n$/);
  expect(parseLines(await project.output(`tasks list --json`))).toMatchObject([{name: `build`, shadowed: true, description: null}, {name: `ship`, shadowed: false, description: `Ship it`}]);
});

test(`a task may share its name with the binary that it runs, or have any name at all`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}, tasks: JSON.parse(`{"greet": "greet you", "__proto__": "echo proto", "it's a/../b": "constructor", "constructor": "echo built"}`)});

  expect(await printedBy(project, `greet`, `__proto__`, `it's a/../b`)).toEqual([`hello from greeter 1 you`, `proto`, `built`]);
});

test(`--dry-run draws the plan, and runs nothing`, async () => {
  const project = await makeProject({scripts: {build: `echo > built`, lint: `eslint .`}, tasks: {size: {dependsOn: [`build`], run: `du out`}, all: {serial: [[`build`, `lint --fix`], `size`]}}});

  expect(await project.output(`tasks run all --dry-run`)).toBe([
    `all (serial)`,
    `├─ parallel`,
    `│  ├─ build: echo > built`,
    `│  └─ lint: eslint . --fix`,
    `└─ size (serial)`,
    `   ├─ dependsOn`,
    `   │  └─ build: echo > built (see above)`,
    `   └─ size: du out`,
    ``,
  ].join(`\n`));
  expect(project.exists(`built`)).toBe(false);
});

test(`enablePrePostScripts runs preX, X and postX for yarn run and for tasks`, async () => {
  const project = await makeProject({
    scripts: {...echoes(`prebuild`, `build`, `postbuild`, `preall`, `postbad`), bad: `exit 4`},
    tasks: {all: [`build`]},
  });
  const env = {YARN_ENABLE_PRE_POST_SCRIPTS: `true`};

  expect(await project.output(`build`)).toBe(`build\n`);
  expect(await project.output(`build x`, {env})).toBe(`prebuild\nbuild x\npostbuild\n`);
  expect((await project.output(`all x`, {env})).replace(/\[.*?\] +/g, ``)).toBe(`preall\nprebuild\nbuild x\npostbuild\n`);
  expect(await project.yarn(`bad`, {env})).toMatchObject({code: 4, stdout: ``});
});

test(`a bad plan is refused before anything starts, with the place and the fix`, async () => {
  const cases = {
    nested: [[`a`, `b`], `package.json, tasks.nested[1]: an array can't stand directly inside an array, since both mean "in parallel". To run these in order, write {"serial": ["a","b"]}.`],
    typo: [`biuld`, `package.json, tasks.typo[1]: root has no script, task or command "biuld". Did you mean "build"?`],
    field: [{serail: []}, `tasks.field[1].serail: unknown field. Did you mean "serial"?`],
    type: [{env: {PORT: 80}, run: `a`}, `tasks.type[1].env.PORT: expected a string (put the value in quotes), but got 80.`],
    glob: [`check*`, `"check*" matches no script or task. "*" stops at ":" and "."; did you mean "check**"?`],
    exclusion: [`!biuld`, `"!biuld" matches no script or task. Did you mean "build"?`],
    loop: [`loop2`, `cycle: loop → loop2 → loop.`],
    orders: [{parallel: [{serial: [`a`, `b`]}, {serial: [`b`, `a`]}]}, /cycle: (a → b → a|b → a → b)\./],
    syntax: [`echo 'oops`, `tasks.syntax[1]: Yarn's shell can't parse`],
    reference: [{dependsOn: [`roto#build`]}, `there is no workspace "roto". Did you mean "root"?`],
    command: [{dependsOn: [`echo hi`]}, `tasks.command[1].dependsOn[0]: root has no script or task "echo".`],
  };

  const tasks = Object.fromEntries(Object.entries(cases).map(([name, [item]]) => [name, [`echo > ran`, item]]));
  const project = await makeProject({scripts: echoes(`a`, `b`, `build`, `check:types`), tasks: {...tasks, loop2: `loop`, fine: `a`}});

  for (const [name, [, message]] of Object.entries(cases)) {
    const {code, stdout, stderr} = await project.yarn([name]);

    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([code, stdout, project.exists(`ran`)]).toEqual([1, ``, false]);
  }

  expect(await printedBy(project, `fine`)).toEqual([`a`]);
});

test(`a tasks field of the wrong type only breaks tasks`, async () => {
  const project = await makeProject({scripts: echoes(`a`), tasks: [`a`]});

  expect(await project.output(`a`)).toBe(`a\n`);
  expect((await project.yarn(`tasks list`)).stderr).toContain(`package.json, tasks: expected an object that maps names to definitions, but got an array.`);
});

test(`a long chain of tasks runs, and one beyond the limit is refused`, async () => {
  const tasks = Object.fromEntries(Array.from({length: 1200}, (_, index) => [`t${index}`, index === 0 ? `echo bottom` : {dependsOn: [`t${index - 1}`]}]));
  const project = await makeProject({tasks});

  expect(await printedBy(project, `t900`)).toEqual([`bottom`]);
  expect((await project.yarn(`t1199`)).stderr).toContain(`nested more than 1000 deep`);
});

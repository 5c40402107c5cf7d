import {makeProject, parseLines} from '../rig';

test(`a shell step that takes a script for a program is told how to write it`, async () => {
  const project = await makeProject({
    dependencies: {greeter: `1.0.0`},
    scripts: {test: `exit 1`, lint: `true`, greet: `greet`},
    tasks: {shadowed: `echo $(test x) && greet`, missing: `true && lint`},
  });

  const shadowed = await project.yarn(`shadowed`);
  expect(shadowed.stderr.match(/Warning.*/g)).toEqual([
    `Warning: package.json, tasks.shadowed: this runs the system's "test", and not the script of that name. Write "yarn run test", or make "test" a step of its own in a "serial" list.`,
  ]);

  const missing = await project.yarn(`missing`);
  expect(missing.code).toBe(127);
  expect(missing.stderr).toMatch(/command not found: lint\n.*tasks.missing: "lint" is a script, .* Write "yarn run lint"/);
});

test(`a name that comes to no step is an error, except in one workspace of a foreach`, async () => {
  const project = await makeProject({tasks: {all: `^test`}}, {workspaces: {a: {scripts: {test: `exit 1`}, tasks: {deps: {dependsOn: [`^test`]}}}}});

  for (const command of [`tasks run ^test`, `all`]) {
    expect(await project.yarn(command)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/comes to no step.*"yarn workspaces foreach -At run test" for every workspace, or "yarn tasks run 'a#test'" for one/),
    });
  }

  expect((await project.yarn(`workspaces foreach -A run deps`)).code).toBe(0);
});

test(`a blank name is unknown, and a step that ends in a semicolon still takes more arguments`, async () => {
  const project = await makeProject({scripts: {say: `echo`}, tasks: {inner: `say a\\; b;`, outer: `inner c`}});

  expect(await project.yarn([`tasks`, `run`, ``])).toMatchObject({code: 1, stderr: expect.stringMatching(/^Error: .* has no script or task ""\..*\n$/)});
  expect(await project.output(`tasks run outer --hide-name`)).toBe(`a; b c\n`);
});

test(`an unknown flag is named with the way to pass it on, and a mistyped task gets a suggestion`, async () => {
  const project = await makeProject({scripts: {a: `true`}, tasks: {verify: `a`}});

  expect((await project.yarn(`tasks run -s a --coverage x`)).stderr)
    .toBe(`Error: "yarn tasks run" has no flag "--coverage". To give it to the scripts, put "--" before it: yarn tasks run -s a -- --coverage x\n`);
  expect((await project.yarn(`tasks list --jsno`)).stderr).toContain(`has no flag "--jsno". Did you mean "--json"?`);
  expect(await project.yarn(`verfiy`)).toMatchObject({code: 1, stdout: expect.stringContaining(`"verfiy". Did you mean "verify"?`)});
});

test(`labels show what tells two steps apart, and JSON events keep their names`, async () => {
  const long = `echo a command that is too long for a label`;
  const project = await makeProject({scripts: {say: `echo`}, tasks: {all: {serial: [`say -o cjs`, `say -o esm`, `A=1 say -o esm`, `${long} x`, `${long} y`]}}});

  expect((await project.output(`all`)).match(/^\[.*\]/gm)).toEqual([
    `[say cjs]`, `[say esm]`, `[say esm A=1]`, `[${long.slice(0, 31)}… x]`, `[${long.slice(0, 31)}… y]`,
  ]);

  const starts = parseLines(await project.output(`tasks run all --json`)).filter(({type}) => type === `start`);
  expect(starts.slice(0, 2).map(({name}) => name)).toEqual([`say`, `say (2)`]);
});

test(`a glob and foreach leave out what is running above them, however many scripts lie between`, async () => {
  const project = await makeProject({
    scripts: {
      'b:one': `echo one`,
      'b:all': `sh -c 'yarn helper'`,
      'helper': `yarn tasks run --hide-name 'b:*'`,
      'c:one': `echo one`,
      'each': `yarn workspaces foreach -A run build`,
    },
    tasks: {'build': {serial: [`echo root`, `each`]}, 'c:all': `inner`, 'inner': `c:*`},
  }, {workspaces: {a: {scripts: {build: `echo a`}}}, settings: {enableTimers: false}});

  expect(await project.output(`b:all`)).toBe(`one\n`);
  expect(await project.output(`c:all`)).toBe(`[c:one] one\n`);

  for (const command of [`build`, `tasks run build`])
    expect((await project.output(command)).replace(/^\[.*?\] +/gm, ``)).toBe(`root\na\nDone\n`);
});

test(`any other endless loop is reported as a cycle, and a script that calls itself and ends still works`, async () => {
  const project = await makeProject({
    scripts: {ping: `echo ping && yarn tasks run pong`, retry: `node count.cjs || yarn tasks run retry`},
    tasks: {pong: `yarn ping`, self: `yarn tasks run self`},
  }, {files: {'count.cjs': `const fs = require('fs'); fs.appendFileSync('count', 'x'); process.exitCode = fs.readFileSync('count').length < 3 ? 1 : 0;`}});

  expect(await project.yarn(`ping`)).toMatchObject({code: 1, stdout: `ping\n`, stderr: expect.stringContaining(`cycle: ping → pong → ping.`)});
  expect(await project.yarn(`self`)).toMatchObject({code: 1, stderr: expect.stringContaining(`cycle: self → self.`)});
  expect([(await project.yarn(`retry`)).code, project.read(`count`)]).toEqual([0, `xxx`]);
});

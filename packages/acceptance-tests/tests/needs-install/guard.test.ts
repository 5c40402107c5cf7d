import {makeProject, on, Puppets, testOnLinux, testOnTerminal, YARNS} from '../rig';

import {listReasons, PACKAGES} from './setUp';

const REASON = `greeter in dependencies was added`;

async function makeStaleProject(verifyDepsBeforeRun, manifest = {}, {settings, ...options} = {}) {
  const project = await makeProject({scripts: {hello: `echo hello`}}, {settings: {verifyDepsBeforeRun, ...settings}, ...options});
  project.editManifest({...manifest, dependencies: {greeter: `1.0.0`}});
  return project;
}

test(`error stops every command that runs scripts, and no other`, async () => {
  const project = await makeStaleProject(`error`, {tasks: {all: [`hello`]}, backgroundScripts: {nap: `sleep 1000`}});

  for (const command of [`hello`, `exec echo`, `node -v`, `workspace root hello`, `tasks run all`, `workspaces foreach -A run hello`, `workspaces foreach -A hello`, `bg start`])
    expect([command, await project.yarn(command)]).toEqual([command, {code: 1, stdout: ``, stderr: expect.stringContaining(REASON)}]);

  for (const command of [`tasks list`, `bg status`, `tasks run --help`, `workspaces foreach -A install`])
    expect([command, await project.yarn(command)]).toMatchObject([command, {code: 0, stderr: ``}]);
});

test(`warn speaks once for a command and all that it starts, and the override softens any mode`, async () => {
  const project = await makeProject({scripts: {hello: `echo hello`, nested: `yarn hello`}, tasks: {all: [`nested`]}}, {settings: {verifyDepsBeforeRun: `warn`}});
  project.editManifest({bin: `root.js`});

  const {code, stdout, stderr} = await project.yarn(`workspaces foreach -A run all`);
  expect([code, stdout, `${stdout}${stderr}`.match(/bin was added/g)]).toEqual([0, expect.stringContaining(`hello`), [`bin was added`]]);

  project.editSettings({verifyDepsBeforeRun: `install`});
  expect(await project.yarn(`hello`, {env: {SKEIN_NEEDS_INSTALL: `warn`}})).toEqual({code: 0, stdout: `hello\n`, stderr});
  expect(await project.yarn(`hello`, {env: {SKEIN_NEEDS_INSTALL: `off`}})).toEqual({code: 0, stdout: `hello\n`, stderr: ``});

  project.editSettings({verifyDepsBeforeRun: `eror`});
  expect((await project.yarn(`hello`)).stderr).toMatch(/^Error: .*\.yarnrc\.yml, verifyDepsBeforeRun: expected one of .* Did you mean "error"\?\n$/);
});

test(`exempt scripts run, unless another is named with them`, async () => {
  const project = await makeProject({scripts: {'setup:db': `echo db`, 'hello': `echo hello`}}, {install: false, settings: {verifyDepsBeforeRun: `error`, verifyDepsIgnoreScripts: [`setup:*`]}});

  for (const command of [`setup:db`, `tasks run -j 1 setup:db`, `workspaces foreach -A run setup:db`])
    expect(await project.output(command)).toContain(`db\n`);

  expect((await project.yarn(`tasks run setup:db hello`)).stderr).toContain(`needs an install`);
});

test.each(YARNS)(`install keeps stdout for the script, which gets the new binaries, on Yarn %s`, async yarn => {
  const project = await makeStaleProject(`install`, {scripts: {hello: `greet`}}, {yarn});

  expect(await project.yarn(`hello`)).toEqual({code: 0, stdout: `hello from greeter 1\n`, stderr: expect.stringMatching(new RegExp(`${REASON}[^]*Link step`))});
});

test(`a script doesn't run after its install has failed`, async () => {
  const project = await makeStaleProject(`install`, {scripts: {hello: `echo hello`, postinstall: `exit 1`}});

  expect(await project.yarn(`hello`)).toMatchObject({code: 1, stdout: ``});
});

test(`eight commands at once cause one install`, async () => {
  const project = await makeStaleProject(`install`, {scripts: {hello: `greet`}}, {bundles: [`needs-install`]});
  const results = await Promise.all(Array.from({length: 8}, () => project.yarn(`hello`)));

  expect(results.map(({stdout}) => stdout)).toEqual(Array(8).fill(`hello from greeter 1\n`));
  expect(results.filter(({stderr}) => stderr.includes(`Resolution step`))).toHaveLength(1);
});

test(`a command waits for an install that is running, and takes over when that one is killed`, async () => {
  const puppets = await Puppets.start();
  const project = await makeStaleProject(`install`, {scripts: {hello: `echo hello`, ...puppets.scripts(`postinstall`)}});

  const install = project.start(`install`);
  await puppets.next(`postinstall`);

  const hello = project.start(`hello`);
  await hello.printed(`Waiting for another install`);
  expect(hello.stderr).not.toContain(`Resolution step`);

  install.child.kill(`SIGKILL`);
  await puppets.pass(`postinstall`);

  expect(await hello.result).toMatchObject({code: 0, stdout: `hello\n`});
});

testOnLinux.each([`install`, `hello`])(`a postinstall may run a script with its environment cleared, under "yarn %s"`, async command => {
  const project = await makeStaleProject(`install`);
  const yarn = `"${process.execPath}" "${project.release}"`;

  project.editManifest({scripts: {hello: `echo hello`, mark: `echo ran >> log`, postinstall: `yarn needs-install && env -i YARN_ENABLE_TELEMETRY=0 ${yarn} run mark`}});

  expect([(await project.yarn(command)).code, project.read(`log`)]).toEqual([0, `ran\n`]);
});

test(`an automatic install keeps the focus, and adds the workspace that it's run in`, async () => {
  const workspace = {scripts: {has: `node -p "Object.keys(require('./package.json').devDependencies)"`}, devDependencies: {'greeter-user': `1.0.0`}};
  const project = await makeProject({}, {settings: {verifyDepsBeforeRun: `install`, nodeLinker: `node-modules`}, workspaces: {
    a: {...workspace, dependencies: on(`c`)},
    b: {...workspace, dependencies: {second: `npm:greeter@2.0.0`}},
    c: {},
  }});

  const listInstalled = () => [`greeter`, `second`, `greeter-user`].filter(name => project.exists(`node_modules/${name}`));

  await project.output(`workspaces focus a --production`);
  project.editManifest({dependencies: {greeter: `1.0.0`}}, `packages/c`);

  await project.output(`has`, {cwd: `packages/a`});
  expect(listInstalled()).toEqual([`greeter`]);

  await project.output(`has`, {cwd: `packages/b`});
  expect([listInstalled(), await listReasons(project, [], {cwd: `packages/a`})]).toEqual([[`greeter`, `second`], []]);
});

test(`prompt acts as error with no terminal`, async () => {
  const project = await makeStaleProject(`prompt`);

  expect(await project.yarn(`hello`)).toEqual({code: 1, stdout: ``, stderr: expect.stringContaining(`Run "yarn install"`)});
});

testOnTerminal(`prompt installs on a yes, and runs the script either way`, async () => {
  const project = await makeProject({scripts: {hello: `echo hello`}}, {settings: {verifyDepsBeforeRun: `prompt`}});
  project.editManifest({bin: `root.js`});

  for (const [answer, reasonCount] of [[`n`, 1], [``, 0]]) {
    const run = project.start(`hello`, {terminal: true});
    await run.printed(`Install now?`);
    run.child.stdin.write(`${answer}\n`);

    expect(await run.result).toMatchObject({code: 0, stdout: expect.stringMatching(/hello\r\n$/)});
    expect(await listReasons(project)).toHaveLength(reasonCount);
  }
});

test(`an automatic install never turns on builds that the last one had off`, async () => {
  const project = await makeProject({scripts: {hello: `echo hello`}, dependencies: {built: `1.0.0`}}, {install: false, packages: PACKAGES, settings: {
    verifyDepsBeforeRun: `install`, nodeLinker: `node-modules`, enableScripts: true,
  }});

  await project.output(`install`, {env: {YARN_ENABLE_SCRIPTS: `0`}});
  project.editManifest({dependencies: {built: `1.0.0`, greeter: `1.0.0`}});

  expect(await project.yarn(`hello`)).toEqual({code: 0, stdout: `hello\n`, stderr: expect.stringMatching(/Builds stay off[^]*Link step/)});
  expect((await project.yarn(`hello`)).stderr).not.toContain(`Link step`);

  project.editManifest({dependenciesMeta: {built: {built: true}}});
  expect(await project.yarn(`hello`)).toEqual({code: 1, stdout: ``, stderr: expect.stringContaining(`An install would now build built`)});

  await project.output(`install --mode=skip-build`);
  project.editManifest({bin: `root.js`});

  expect([await project.output(`hello`), await listReasons(project), project.exists(`node_modules/built/built.txt`)]).toEqual([`hello\n`, [], false]);
});

import fs from 'fs';

import {makeProject, on, YARNS} from '../rig';

const LINKERS = [`pnp`, `node-modules`, `pnpm`];
const NOTICE = `Dependencies are not installed, so this runs without them ("yarn install" installs them).\n`;
const USE = `greet && node -p "require('greeter')"`;

async function makeClone(manifest, options = {}) {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}, ...manifest}, {install: false, ...options});
  fs.rmSync(project.path(`yarn.lock`));
  return project;
}

const listFiles = project => fs.readdirSync(project.root, {recursive: true}).sort();

describe.each(LINKERS)(`under %s`, nodeLinker => {
  test(`every way to run a script works with no lockfile and a missing workspace, offline, and writes nothing`, async () => {
    const project = await makeClone({scripts: {hi: `yarn inner`, inner: `echo hi`}, tasks: {all: [`inner`]}, backgroundScripts: {nap: {command: `echo up; sleep 1000`, ready: {log: `up`}}}}, {
      settings: {nodeLinker, enableNetwork: false, enableTimers: false},
      workspaces: {a: {dependencies: on(`b`, `generated`), scripts: {build: `echo a`}}, b: {scripts: {build: `echo b`}}},
    });

    const files = listFiles(project);
    const expected = {'hi': `hi\n`, 'exec echo x': `x\n`, 'node -p 1': `1\n`, 'workspace a build': `a\n`, 'workspaces foreach -At run build': `b\na\nDone\n`, 'all': `[inner] hi\n`};

    for (const [command, output] of Object.entries(expected)) {
      const {code, stdout, stderr} = await project.yarn(command);
      expect([command, code, stdout, stderr.split(NOTICE).length]).toEqual([command, 0, output, 2]);
    }

    expect(listFiles(project)).toEqual(files);
    expect(await project.output(`bg start`)).toContain(`nap is ready`);
  });

  test(`with only a lockfile, what follows an install in a script or a task has the binaries and dependencies`, async () => {
    const project = await makeClone({
      scripts: {setup: `yarn inner && ${USE}`, inner: `yarn install`},
      tasks: {boot: {serial: [`yarn install`, `greet`, `node -p "require('greeter')"`]}},
    }, {settings: {nodeLinker}, folder: `a b`});

    await project.output(`install --mode=update-lockfile`);

    for (const command of [[`setup`], [`tasks`, `run`, `--hide-name`, `boot`], [`exec`, `yarn install && ${USE}`]]) {
      for (const file of [`.yarn`, `.pnp.cjs`, `node_modules`])
        fs.rmSync(project.path(file), {recursive: true, force: true});

      const {code, stdout, stderr} = await project.yarn(command);
      expect([code, stdout, stderr]).toEqual([0, expect.stringMatching(/(hello from greeter 1\n){2}$/), expect.stringContaining(NOTICE)]);
    }

    expect(await project.yarn(`greet`)).toEqual({code: 0, stdout: `hello from greeter 1\n`, stderr: ``});
  });
});

test.each(YARNS)(`on Yarn %s, a script can generate a workspace and install, with stock foreach too`, async yarn => {
  const project = await makeClone({
    dependencies: {greeter: `1.0.0`, ...on(`generated`)},
    scripts: {setup: `mkdir packages/generated && echo '{"name": "generated"}' > packages/generated/package.json && yarn install && ${USE}`},
  }, {yarn, bundles: [`run-before-install`], workspaces: {a: {scripts: {build: `echo built`}}}});

  expect(await project.output(`workspaces foreach -At run build`)).toContain(`built\n`);
  expect(await project.output(`setup`)).toMatch(/(hello from greeter 1\n){2}$/);
});

test(`a command that isn't found says to install`, async () => {
  const project = await makeClone({scripts: {hi: `greet`}});

  expect(await project.yarn(`hi`)).toMatchObject({code: 127, stderr: expect.stringContaining(`A command wasn't found. Run "yarn install" first`)});
  expect(await project.yarn(`greet`)).toMatchObject({code: 1, stdout: expect.stringContaining(`Couldn't find a script named "greet". Run "yarn install" first`)});
});

test(`only a missing install is forgiven, only for scripts, and only while the setting is on`, async () => {
  const project = await makeClone({scripts: {hi: `echo hi`}});
  const refusal = {code: 1, stdout: expect.stringContaining(`present in your lockfile`)};

  expect(await project.yarn(`hi`, {env: {YARN_ENABLE_RUN_BEFORE_INSTALL: `false`}})).toMatchObject(refusal);
  expect(await project.yarn(`why greeter`)).toMatchObject(refusal);
  expect(await project.yarn(`workspaces foreach -A why greeter`)).toMatchObject(refusal);

  await project.output(`install`);
  project.write(`yarn.lock`, ``);
  fs.rmSync(project.path(`.yarn/install-state.gz`));

  expect(await project.yarn(`hi`)).toMatchObject(refusal);
});

test.each(LINKERS)(`a project with nothing to install gets no notice under %s`, async nodeLinker => {
  const project = await makeProject({scripts: {hi: `echo hi`}}, {settings: {nodeLinker}});
  expect(await project.yarn(`hi`)).toEqual({code: 0, stdout: `hi\n`, stderr: ``});

  for (const file of [`.yarn`, `.pnp.cjs`, `node_modules`])
    fs.rmSync(project.path(file), {recursive: true, force: true});

  expect(await project.yarn(`hi`)).toEqual({code: 0, stdout: `hi\n`, stderr: ``});
});

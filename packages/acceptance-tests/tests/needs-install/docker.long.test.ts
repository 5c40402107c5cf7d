import {execFileSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {getBundle, LINKERS, makeFolder, RunningProcess, testOnLinux} from '../rig';

import {as, beginStage, copyInto, INSTALLED, makeApp} from './docker';
import {listReasons, STAMP} from './setUp';

const STARTED = {code: 0, stdout: `${process.arch}\n`, stderr: ``};

describe.each(LINKERS)(`under %s`, nodeLinker => {
  test(`the install that another platform or ABI calls for builds anew, even after one that failed`, async () => {
    const project = await makeApp({nodeLinker, manifest: {scripts: {start: `node -p "require('cpu')"`, postinstall: `test ! -e fail`}}});

    await project.output(`install`, as(project, `mips`));
    expect(await listReasons(project)).toEqual([expect.stringContaining(`installed for ${process.platform}-mips`)]);

    project.write(`fail`, ``);
    expect((await project.yarn(`install`)).code).toBe(1);
    project.remove(`fail`);

    await project.output(`install`);
    expect([await project.yarn(`start`), await listReasons(project, [`--deep`])]).toEqual([STARTED, []]);

    expect(await project.output(`install`, as(project, `abi`))).toContain(`cpu@npm:1.0.0 must be built`);
    expect(await project.output(`install`, as(project, `abi`))).not.toContain(`must be`);
  });

  test(`the host's .yarn doesn't count in an image, whether its install has succeeded or not`, async () => {
    const host = await makeApp({nodeLinker, enableGlobalCache: false});
    await host.output(`install`, as(host, `mips`));

    const image = host.copy(INSTALLED);
    await image.output(`workspaces focus --production`);

    copyInto(image, host, `.yarn/needs-install`, ...nodeLinker === `pnpm` ? [] : [`.yarn/install-state.gz`]);
    expect(await listReasons(image)).toEqual([]);

    image.write(STAMP, {...JSON.parse(host.read(STAMP)), outcome: null});
    expect(await listReasons(image)).toEqual([]);

    image.editManifest({dependencies: {cpu: `^1.0.0`}});
    expect(await listReasons(image)).toEqual([expect.stringContaining(`cpu in dependencies changed`)]);
  });

  test(`a stage that copies the whole project starts it without an install`, async () => {
    const project = await makeApp({nodeLinker, verifyDepsBeforeRun: `error`});
    await project.output(`install --mode=update-lockfile`);
    await project.output(`workspaces focus --production`);

    copyInto(project, beginStage(project), `.`);
    expect(await project.yarn(`start`)).toEqual(STARTED);
  });
});

test.each([[`node-modules`, `install`], [`node-modules`, `off`], [`pnpm`, `install`], [`pnpm`, `off`]])(`a %s tree for production that was made with the guard at "%s" gains no dev dependency elsewhere`, async (nodeLinker, verifyDepsBeforeRun) => {
  const project = await makeApp({nodeLinker, verifyDepsBeforeRun});
  await project.output(`install`);
  await project.output(`workspaces focus --production`);

  const stage = project.copy(INSTALLED);
  copyInto(stage, project, `node_modules`);

  expect(await stage.yarn(`start`, {env: {YARN_VERIFY_DEPS_BEFORE_RUN: `install`}})).toEqual({...STARTED, stderr: expect.stringMatching(verifyDepsBeforeRun === `off` ? /no dev dependencies, and stays so[^]*Link step/ : /Link step/)});
  expect([stage.exists(`node_modules/greeter`), await listReasons(stage)]).toEqual([false, []]);
});

test(`a full tree with no stamp gains the first dev dependency that a pull brings`, async () => {
  const project = await makeApp({manifest: {devDependencies: {}}});
  await project.output(`install`);

  project.remove(`.yarn/needs-install`);
  await project.output(`add -D greeter --mode=update-lockfile`);

  expect(await project.output(`greet`, {env: {YARN_VERIFY_DEPS_BEFORE_RUN: `install`}})).toBe(`hello from greeter 2\n`);
});

test.each([`error`, `off`])(`a restored node_modules is stale for all that an install would still do, with the guard at "%s"`, async verifyDepsBeforeRun => {
  const project = await makeApp({verifyDepsBeforeRun});

  const restore = async (...command) => {
    await project.output(command);
    copyInto(project, beginStage(project), `node_modules`);

    return await listReasons(project);
  };

  expect(await restore(`install`, `--mode=skip-build`)).toEqual([expect.stringContaining(`nothing shows that cpu@npm:1.0.0 was built here`)]);

  project.editManifest({scripts: {postinstall: `echo`}, dependencies: {}});
  project.editSettings({treeChangedScript: `echo > hooked`});

  expect(await restore(`install`)).toEqual([`the install scripts of the workspace . haven't run`, `the hook treeChangedScript hasn't run in this checkout`]);

  project.remove(`hooked`);
  await project.output(`install`);
  expect([project.exists(`hooked`), await listReasons(project)]).toEqual([true, []]);
});

test(`a package that a copy has lost is noticed and put back, though the folders have kept their dates`, async () => {
  const project = await makeApp({verifyDepsBeforeRun: `error`, manifest: {dependencies: {'cpu': `1.0.0`, 'greeter-user': `1.0.0`}, devDependencies: {}}});
  await project.output(`install`);

  copyInto(project, beginStage(project), `--exclude=greeter`, `node_modules`);
  expect(await listReasons(project)).toEqual([`greeter is missing from node_modules/greeter`]);

  await project.output(`install`);
  expect(await listReasons(project, [`--deep`])).toEqual([]);
});

test(`a copy that has lost its dates is still known to be another machine's, unless the builds are not the stamp's`, async () => {
  const host = await makeApp();
  await host.output(`install`, as(host, `mips`));

  fs.utimesSync(host.path(`node_modules/.yarn-state.yml`), 1, 1);
  expect(await listReasons(host)).toEqual([expect.stringContaining(`mips`)]);

  const image = host.copy(INSTALLED);
  await image.output(`install`);

  image.remove(`.yarn/needs-install`);
  copyInto(image, host, `.yarn/needs-install`);
  expect(await listReasons(image)).toEqual([]);
});

testOnLinux(`a read-only checkout installs and runs as in stock Yarn, and says so when it's stale`, async () => {
  const project = await makeApp({verifyDepsBeforeRun: `install`, postInstallScript: `echo hooked`});

  // Root may write anywhere, so the commands run as nobody, who needs a Yarn and a bundle that it can read.
  const tools = makeFolder();
  fs.copyFileSync(project.release, path.join(tools, `yarn.cjs`));
  fs.copyFileSync(getBundle(`skein`), path.join(tools, `skein.cjs`));
  fs.writeFileSync(path.join(tools, `nobody.cjs`), `if (process.getuid() === 0) process.setuid(65534);`);

  project.editSettings({plugins: [path.join(tools, `skein.cjs`)]});
  await project.output(`install`);

  const chmod = mode => execFileSync(`chmod`, [`-R`, mode, tools, project.path(`..`)]);

  const run = async (args, env) => {
    const argv = [process.execPath, `-r`, path.join(tools, `nobody.cjs`), path.join(tools, `yarn.cjs`), ...args];
    chmod(`a+rX,a-w`);

    try {
      return await new RunningProcess(argv, {cwd: project.root, env: {...project.env, HOME: tools, ...env}}).result;
    } finally {
      chmod(`u+w`);
    }
  };

  expect(await run([`install`, `--immutable`])).toEqual({code: 0, stdout: expect.stringMatching(/hooked[^]*Done in/), stderr: ``});
  expect(await run([`start`])).toEqual(STARTED);
  expect(await run([`start`], {YARN_NM_MODE: `hardlinks-local`})).toEqual({code: 1, stdout: ``, stderr: expect.stringContaining(`can't be installed here`)});
});

test(`the stamp of the first release still gives its focus and its platform to an automatic install`, async () => {
  const project = await makeApp({verifyDepsBeforeRun: `install`});
  await project.output(`install --mode=update-lockfile`);
  await project.output(`workspaces focus --production`, as(project, `mips`));

  // Only the fields that it had, and no copies.
  const {id, skipBuild, recipe: {linker, settings, fields, sources, focus}, snapshot, outcome} = JSON.parse(project.read(STAMP));
  const {layout, tree, treeStats, outputs, foreignDates, platform, abi} = outcome;

  project.remove(`.yarn/needs-install`);
  project.remove(`node_modules/.skein-stamp.json`);
  project.write(STAMP, {
    version: 1, id, skipBuild, snapshot,
    recipe: {linker, settings, fields, sources, focus},
    outcome: {layout, tree, treeStats, outputs, foreignDates, root: null, platform, abi},
  });

  expect(await listReasons(project, [], as(project, `mips`))).toEqual([]);
  expect([await project.output(`start`), project.exists(`node_modules/greeter`)]).toEqual([STARTED.stdout, false]);
});

import fs from 'fs';

import {LINKERS, makeProject, YARN_RELEASES} from '../rig';

import {getPrivateFolder, listPrivateFiles, makeIndexedProject} from './setUp';

/** Makes Node say which of the project's large files Yarn reads, and whether it decodes the snapshot. */
const SPY = `const fs = require('fs'), v8 = require('v8'), {deserialize} = v8;
  v8.deserialize = data => (fs.appendFileSync(process.env.SPY_LOG, 'snapshot\\n'), deserialize(data));
  for (const method of ['readFile', 'readFileSync']) {
    const original = fs[method];
    fs[method] = (file, ...rest) => (/yarn\\.lock$|install-state|yarn-state|other.package\\.json/.test(file) && fs.appendFileSync(process.env.SPY_LOG, require('path').basename(file) + '\\n'), original(file, ...rest));
  }`;

async function listReads(project, args) {
  project.write(`../spy.cjs`, SPY);
  project.write(`../spy.log`, ``);

  const stdout = await project.output(args, {env: {NODE_OPTIONS: `--require ${project.path(`../spy.cjs`)}`, SPY_LOG: project.path(`../spy.log`)}});
  return [stdout, project.read(`../spy.log`).split(`\n`).filter(Boolean)];
}

test.each(Object.keys(YARN_RELEASES).map((yarn, index) => [yarn, LINKERS[index % LINKERS.length]]))(`on Yarn %s under %s, a script runs without the lockfile, the install state or other manifests`, async (yarn, nodeLinker) => {
  const project = await makeIndexedProject({dependencies: {greeter: `1.0.0`}, scripts: {hello: `greet`}}, {yarn, settings: {nodeLinker}, workspaces: {other: {}}});

  for (const command of [`hello`, `greet`, `workspace root exec greet`])
    expect(await listReads(project, command)).toEqual([`hello from greeter 1\n`, []]);

  expect((await listReads(project, `tasks run hello`))[1].filter(name => name !== `package.json`)).toEqual([]);

  project.editSettings({enableFastRun: false});
  expect((await listReads(project, `hello`))[1]).toContain(`yarn.lock`);
});

test(`each change to what the index was made from is seen`, async () => {
  const project = await makeIndexedProject({dependencies: {greeter: `1.0.0`}, scripts: {hello: `greet`}}, {workspaces: {a: {}}, files: {'packages/b/file': ``}});

  project.editManifest({scripts: {hello: `greet again`}});
  expect(await project.output(`hello`)).toBe(`hello from greeter 1 again\n`);

  await project.output(`add greeter@2.0.0`);
  expect(await project.output(`hello`)).toBe(`hello from greeter 2 again\n`);

  project.write(`packages/b/package.json`, {name: `a`});
  expect(await project.yarn(`hello`)).toMatchObject({code: 1, stdout: expect.stringContaining(`Duplicate workspace name`)});

  project.remove(`packages/b`);
  project.editSettings({noSuchSetting: true});
  expect(await project.yarn(`hello`)).toMatchObject({code: 1, stdout: expect.stringContaining(`noSuchSetting`)});
});

test(`an index that is damaged, open to others or impossible to write only costs time`, async () => {
  const project = await makeIndexedProject({dependencies: {greeter: `1.0.0`}, scripts: {hello: `greet && sh -c 'yarn greet'`}});
  const expectHello = async () => expect(await project.yarn(`hello`)).toEqual({code: 0, stdout: `hello from greeter 1\n`.repeat(2), stderr: ``});

  await expectHello();
  expect(listPrivateFiles(project).map(file => file.replace(/.*\./, ``)).sort()).toEqual([`cjs`, `json`, `snapshot`, `v8`]);

  for (const file of listPrivateFiles(project)) {
    const content = fs.readFileSync(file);
    fs.writeFileSync(file, content.fill(`x`, content.length >> 1, (content.length >> 1) + 50));
  }

  await expectHello();
  expect(listPrivateFiles(project).filter(file => fs.statSync(file).mode & 0o077)).toEqual([]);

  fs.chmodSync(getPrivateFolder(project), 0o777);
  expect(await project.output([`exec`, `cat "$BERRY_BIN_FOLDER/yarn"`])).not.toContain(`starter`);
  expect((await listReads(project, `hello`))[1]).toContain(`yarn.lock`);

  fs.rmSync(getPrivateFolder(project), {recursive: true});
  fs.writeFileSync(getPrivateFolder(project), ``);
  await expectHello();
});

test(`the yarn on a script's PATH starts with a compile cache, and without one once that is deleted`, async () => {
  const project = await makeProject({scripts: {version: `sh -c 'yarn --version && rm -r "$YARN_GLOBAL_FOLDER/skein" && yarn --version'`}});

  await project.output([`exec`, `sh -c 'yarn --version'`]);
  const [cache] = listPrivateFiles(project, /\.v8$/);
  const {mtimeMs} = fs.statSync(cache);

  await project.output([`exec`, `sh -c 'yarn --version'`]);
  expect(fs.statSync(cache).mtimeMs).toBe(mtimeMs);

  expect(await project.output(`run version`)).toBe(`${process.env.SKEIN_TEST_YARN}\n`.repeat(2));
});

test(`another plugin's hooks get a whole project`, async () => {
  const plugin = `module.exports = {name: 'spy', factory: () => ({hooks: {setupScriptEnvironment: async (project, env) => {
    const packages = [project.storedPackages, project.originalPackages].map(map => [...map.values()].map(({name}) => name).sort().join());
    env.SEEN = [...packages, project.storedChecksums.size, project.workspaces.length, project.topLevelWorkspace.anchoredPackage.dependencies.size].join(' ');
  }}})};`;

  const project = await makeIndexedProject({dependencies: {greeter: `1.0.0`}, scripts: {show: `echo $SEEN`}}, {workspaces: {a: {}}, plugins: [`./spy.cjs`], files: {'spy.cjs': plugin}});

  expect(await listReads(project, `show`)).toEqual([`a,greeter,root a,greeter,root 1 2 1\n`, [`snapshot`]]);
});

import fs from 'fs';

import {LINKERS} from '../rig';

import {as, beginStage, copyInto, makeApp} from './docker';
import {listReasons, runBinary, STAMP} from './setUp';

/** Like LavaMoat's plugin, it runs the builds that Yarn has skipped after every install. This one keeps the output that it finds. */
const BUILDING_PLUGIN = `module.exports = {name: 'builder', factory: require => ({hooks: {afterAllInstalled: project => {
  const fs = require('fs'), file = project.cwd + '/node_modules/cpu/out';
  if (!fs.existsSync(file))
    fs.writeFileSync(file, process.versions.modules);
}}})};`;

const LAVAMOAT = {lavamoat: {allowScripts: {cpu: true}}};

function writeFirstReleaseStamp(project) {
  const {id, skipBuild, recipe: {linker, settings, fields, sources, focus}, snapshot, outcome} = JSON.parse(project.read(STAMP));
  const {layout, tree, treeStats, outputs, foreignDates, platform, abi} = outcome;

  project.remove(`.yarn/needs-install`);
  project.write(STAMP, {
    version: 1, id, skipBuild, snapshot,
    recipe: {linker, settings, fields, sources, focus},
    outcome: {layout, tree, treeStats, outputs, foreignDates, root: linker === `pnpm` ? outcome.root : null, platform, abi},
  });
}

test.each([`node-modules`, `pnpm`])(`under %s, the builds that another plugin runs are redone for another ABI`, async nodeLinker => {
  const project = await makeApp({nodeLinker, enableScripts: false});

  project.write(`builder.cjs`, BUILDING_PLUGIN);
  project.env.YARN_PLUGINS = [project.env.YARN_PLUGINS, project.path(`builder.cjs`)].filter(Boolean).join(`;`);

  await project.output(`install`, as(project, `abi`));
  expect([project.read(`node_modules/cpu/out`), await listReasons(project)]).toEqual([`1`, [expect.stringContaining(`built for Node ABI 1`)]]);

  await project.output(`install`);
  expect([project.read(`node_modules/cpu/out`), await listReasons(project)]).toEqual([process.versions.modules, []]);
});

test(`builds that LavaMoat allows count even if it's run by hand, and are doubted where no stamp tells of them`, async () => {
  const project = await makeApp({enableScripts: false, manifest: LAVAMOAT});

  await project.output(`install`, as(project, `abi`));
  project.write(`node_modules/cpu/out`, `1`);
  expect(await listReasons(project)).toEqual([expect.stringContaining(`built for Node ABI 1`)]);

  await project.output(`install`);
  expect([project.exists(`node_modules/cpu/out`), await runBinary(project)]).toEqual([false, {code: 0, stdout: ``, stderr: ``}]);

  project.remove(`.yarn/needs-install`);
  expect(await runBinary(project)).toEqual({code: 0, stdout: ``, stderr: expect.stringContaining(`LavaMoat's builds were made for`)});
});

test.each(LINKERS)(`under %s, a stamp of the first release sees that a project with builds has moved`, async nodeLinker => {
  const project = await makeApp({nodeLinker, enableGlobalCache: false});

  await project.output(`install`);
  writeFirstReleaseStamp(project);

  expect(await listReasons(project)).toEqual([]);
  expect(await listReasons(project.copy())).toContainEqual(expect.stringMatching(/built at another path|has moved/));
});

test(`without a stamp, a file that is newer than the tree is named, by the command and by the guard`, async () => {
  const project = await makeApp({verifyDepsBeforeRun: `error`});
  await project.output(`install`);

  project.remove(`.yarn/needs-install`);
  project.remove(`node_modules/.skein-stamp.json`);
  expect(await runBinary(project)).toEqual({code: 0, stdout: ``, stderr: ``});

  project.editManifest({installConfig: {hoistingLimits: `dependencies`}});
  fs.utimesSync(project.path(`package.json`), new Date(), new Date(Date.now() + 60_000));

  const stderr = expect.stringMatching(/^The project looks up to date, but package\.json is newer than the tree.*\n$/);

  expect(await project.yarn(`needs-install`)).toEqual({code: 0, stdout: ``, stderr});
  expect(await project.yarn(`start`)).toEqual({code: 0, stdout: `${process.arch}\n`, stderr});
  expect(JSON.parse(await project.output(`needs-install --json`)).doubts).toEqual([{code: `unrecorded-edit`, message: expect.any(String)}]);

  await project.output(`install`);
  expect(await runBinary(project)).toEqual({code: 0, stdout: ``, stderr: ``});
});

test(`a node_modules that was built in another checkout is said to lack what its builds wrote outside it`, async () => {
  const project = await makeApp({verifyDepsBeforeRun: `error`});
  await project.output(`install`);

  copyInto(project, beginStage(project), `node_modules`);

  expect(await runBinary(project)).toEqual({code: 0, stdout: ``, stderr: expect.stringContaining(`wrote outside the tree is missing here`)});
});

test(`an install says when it keeps builds from before a change to installInputs`, async () => {
  const project = await makeApp({installInputs: {files: [`schema`], fields: [`policy`]}});
  expect(await project.output(`install`)).not.toContain(`yarn rebuild`);

  project.write(`schema`, `new`);
  expect(await project.output(`install`)).toContain(`Builds aren't repeated though schema was added. Run "yarn rebuild"`);

  project.editManifest({policy: `strict`});
  expect(await project.output(`install`)).toContain(`though package.json: policy was added`);
  expect(await project.output(`install`)).not.toContain(`yarn rebuild`);
});

import {execFileSync, spawnSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {makeFolder, makeProject, readFiles} from '../rig';

import {HIT, INSTALLED, listRebuilt, LOCAL, MISS} from './setUp';

const PATCH = [
  `diff --git a/node_modules/ms/index.js b/node_modules/ms/index.js`,
  `--- a/node_modules/ms/index.js`,
  `+++ b/node_modules/ms/index.js`,
  `@@ -1,2 +1,3 @@`,
  `+// patched`,
  ` /**`,
  `  * Helpers.`,
  ``,
].join(`\n`);

function makeRealProject(manifest, nodeLinker, files = {}) {
  const settings = {nodeLinker, enableScripts: true, installCache: makeFolder()};
  return makeProject(manifest, {realRegistry: true, install: false, yarn: `4.18.1`, settings, files});
}

function clone(project) {
  const checkout = project.copy(new RegExp(`${INSTALLED.source}|^\\.git$`));

  execFileSync(`git`, [`init`, `-q`], {cwd: checkout.root});
  return checkout;
}

test(`with patch-package, simple-git-hooks and esbuild, a hit is what a clean install makes`, async () => {
  const project = await makeRealProject({
    'dependencies': {'esbuild': `0.25.10`, 'ms': `2.1.3`, 'patch-package': `8.0.0`, 'simple-git-hooks': `2.13.1`},
    'scripts': {postinstall: `patch-package`},
    'simple-git-hooks': {'pre-commit': `echo first`},
  }, `node-modules`, {'patches/ms+2.1.3.patch': PATCH});

  project.commitAll();
  expect([await project.output(`install`), project.read(`node_modules/ms/index.js`)]).toEqual([expect.stringMatching(MISS), expect.stringContaining(`patched`)]);

  const patched = clone(project);
  expect([await patched.output(`install`), patched.read(`node_modules/ms/index.js`)]).toEqual([expect.stringMatching(HIT), project.read(`node_modules/ms/index.js`)]);

  project.remove(`patches`);
  project.editManifest({'simple-git-hooks': {'pre-commit': `echo second`}});

  const [checkout, reference] = [clone(project), clone(project)];
  const output = await checkout.output(`install`);
  await reference.output(`install`, {env: {YARN_INSTALL_CACHE: ``}});

  expect([output, listRebuilt(output)]).toEqual([expect.stringMatching(HIT), {'simple-git-hooks': `it writes .git/hooks/pre-commit`}]);
  expect(readFiles(checkout.root, LOCAL)).toEqual(readFiles(reference.root, LOCAL));

  expect(checkout.read(`.git/hooks/pre-commit`)).toContain(`echo second`);
  expect(await checkout.output(`esbuild --version`)).toBe(`0.25.10\n`);
}, 600_000);

test.each([`pnp`, `pnpm`])(`esbuild's build is reused under %s`, async nodeLinker => {
  const project = await makeRealProject({dependencies: {esbuild: `0.25.10`}}, nodeLinker);
  await project.output(`install`);

  const checkout = clone(project);
  const output = await checkout.output(`install`);

  expect([output, listRebuilt(output)]).toEqual([expect.stringMatching(HIT), {}]);
  expect(await checkout.output(`esbuild --version`)).toBe(`0.25.10\n`);
}, 600_000);

const NODE_PREFIX = path.resolve(process.execPath, `../..`);
const CAN_COMPILE = fs.existsSync(`${NODE_PREFIX}/include/node/node_api.h`) && [`make`, `g++`, `python3`].every(name => spawnSync(name, [`--version`]).status === 0);

(CAN_COMPILE ? test : test.skip)(`what node-gyp has compiled is reused at the same path, and compiled again at another`, async () => {
  const project = await makeRealProject({dependencies: {'addon': `file:./addon`, 'node-gyp': `10.2.0`}}, `node-modules`, {
    'addon/package.json': {name: `addon`, version: `1.0.0`, main: `build/Release/addon.node`, dependencies: {'node-gyp': `10.2.0`}},
    'addon/binding.gyp': {targets: [{target_name: `addon`, sources: [`addon.c`]}]},
    'addon/addon.c': `#include <node_api.h>\nNAPI_MODULE_INIT() { napi_value value; napi_create_int32(env, 42, &value); return value; }\n`,
  });

  project.env.npm_config_nodedir = NODE_PREFIX;
  expect(await project.output(`install`)).toMatch(MISS);

  project.remove(`node_modules`);

  for (const [checkout, rebuilt] of [[project, {}], [clone(project), {addon: `its output holds the old path of the project`}]]) {
    const output = await checkout.output(`install`);

    expect([output, listRebuilt(output)]).toEqual([expect.stringMatching(HIT), rebuilt]);
    expect(await checkout.output([`node`, `-p`, `require('addon')`])).toBe(`42\n`);
  }
}, 600_000);

// Apps that share a workspace which has a kept package as a peer.
import fs from 'fs';

import {YARNS} from '../rig';

import {listCopies, makeMonorepo, needs, PACKAGES, readDisk, setPatterns} from './setUp';

const UI = {peerDependencies: {native: `*`}};

/** Whether the app and the `ui` that it loads find the very same copy, by Node's own resolution. */
function hasSingleton(project, app, name = `native`) {
  const folder = project.path(`packages/${app}`);
  const disk = readDisk([folder]);

  return disk.resolve(folder, name) !== null && disk.resolve(disk.resolve(folder, `ui`), name) === disk.resolve(folder, name);
}

const getWarnings = stdout => stdout.match(/Two copies.*|- (Let|Give|Depend|Have) .*/g) ?? [];

test(`two apps that each keep a copy get a warning at every install, and each way out that it names works`, async () => {
  const project = await makeMonorepo([`**/native`], {a: [`native@1`, `ui`], b: [`native@1`, `ui`], ui: UI});

  const warnings = [
    `Two copies of native are loaded in b: the one it depends on, and packages/a/node_modules/native through ui.`,
    `- Let a and b share one native, by taking it out of the nohoist patterns and giving it the same peers in each.`,
    `- Depend on ui by a "file:" path, so that each install gives the app a copy that finds the app's native.`,
    `- Have the app's bundler resolve native from the app's folder.`,
  ];

  expect([getWarnings(await project.output(`install`)), getWarnings((await project.yarn(`nohoist`)).stderr)]).toEqual([warnings, warnings]);
  expect([hasSingleton(project, `a`), hasSingleton(project, `b`)]).toEqual([true, false]);

  const expectSingletons = async () => {
    expect([getWarnings(await project.output(`install`)), hasSingleton(project, `a`), hasSingleton(project, `b`)]).toEqual([[], true, true]);
  };

  setPatterns(project, [`**/leaf/nothing`]);
  await expectSingletons();

  setPatterns(project, [`**/native`]);
  project.editManifest({dependencies: {...needs(`native@2`), ui: `file:../ui`}}, `packages/b`);
  await expectSingletons();
});

test(`apps that needn't keep their copy use that of the one that does, and stay hoisted`, async () => {
  const uses = [`native@1`, `native-addon@1`, `ui`];

  const project = await makeMonorepo([`mobile/native*`], {
    mobile: uses,
    web: [...uses, `wrapper@1`],
    ui: {peerDependencies: {'native-addon': `*`, 'native': `*`}},
  }, {install: false});

  expect(getWarnings(await project.output(`install`))).toEqual([]);
  expect([`mobile`, `web`].flatMap(app => [hasSingleton(project, app), hasSingleton(project, app, `native-addon`)])).toEqual([true, true, true, true]);
  expect(listCopies(project)).toEqual([`leaf@1`, `mobile/native-addon@1`, `mobile/native@1`, `other@1`, `wrapper@1`]);
  expect(await project.output(`nohoist native`)).toMatch(/^node_modules\/native .* linked to the copy of mobile /m);

  project.editManifest({dependencies: needs(`native@2`, `ui`)}, `packages/web`);

  expect(getWarnings(await project.output(`install`))[0]).toMatch(/^Two copies of native are loaded in mobile: .* node_modules\/native through ui/);
  expect(listCopies(project)).toEqual(expect.arrayContaining([`mobile/native@1`, `native@2`]));
});

test.each(YARNS)(`a workspace's devDependency gives way to the app's copy, and keeps its binaries, on Yarn %s`, async yarn => {
  const tool = PACKAGES.find(({name}) => name === `tool`);

  const project = await makeMonorepo([`**/tool`], {
    app: [`tool@1`, `other@1`, `ui`],
    ui: {peerDependencies: {tool: `*`}, devDependencies: needs(`tool@1`)},
  }, {
    yarn,
    settings: {enableScripts: true},
    // With a peer that only the app has, the two are different instances to Yarn.
    packages: [...PACKAGES.filter(pkg => pkg !== tool), {...tool, peerDependenciesMeta: {other: {optional: true}}}],
  });

  const home = `packages/app/node_modules/tool`;

  expect([hasSingleton(project, `app`, `tool`), await project.output(`tool`, {cwd: `packages/ui`})]).toEqual([true, `${home}\n`]);
  expect(fs.realpathSync(project.path(`packages/ui/node_modules/.bin/tool`))).toBe(project.path(`${home}/tool.js`));
  expect(project.read(`${home}/built`)).toBe(`${project.path(home)}\n`);

  await project.output(`remove ui`, {cwd: `packages/app`});
  expect(listCopies(project)).toEqual([`app/tool@1`, `other@1`, `ui/tool@1`]);
});

test(`the warning follows workspaces in between, names versions that differ, and is silent where nohoist has no part`, async () => {
  const project = await makeMonorepo([`**/native`], {
    app: [`native@1`, `leaf@1`, `feature`],
    feature: [`ui`],
    ui: {peerDependencies: {native: `*`, leaf: `*`}, devDependencies: needs(`native@2`, `leaf@2`)},
  }, {install: false});

  expect(getWarnings(await project.output(`install`))).toEqual([
    `Two copies of native are loaded in app: the one it depends on, and packages/ui/node_modules/native through ui.`,
    `- Give app and ui the same version of native, and keep it in one app at the most.`,
    expect.stringContaining(`"file:"`),
    expect.stringContaining(`bundler`),
  ]);
});

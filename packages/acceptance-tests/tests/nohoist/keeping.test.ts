import fs from 'fs';

import {findBrokenEdges} from './checkTree';
import {listCopies, makeMonorepo, needs, readDisk, setPatterns} from './setUp';

function expectValid(project, ...names) {
  const workspaces = [project.root, ...names.map(name => project.path(`packages/${name}`))];
  expect(findBrokenEdges(readDisk(workspaces), workspaces)).toEqual([]);
}

test(`a pattern keeps the package itself, a trailing ** its dependencies too, and ** everything`, async () => {
  const project = await makeMonorepo([`**/native`], {app: [`native@1`, `other@1`], web: [`native@1`]});

  expect(listCopies(project)).toEqual([`app/native@1`, `leaf@1`, `other@1`, `web/native@1`]);

  setPatterns(project, [`app/native/**`]);
  await project.output(`install`);
  expect(listCopies(project)).toEqual([`app/leaf@1`, `app/native@1`, `leaf@1`, `native@1`, `other@1`]);

  setPatterns(project, [`**`]);
  await project.output(`install`);
  expect(listCopies(project)).toEqual([`app/leaf@1`, `app/native@1`, `app/other@1`, `web/leaf@1`, `web/native@1`]);
});

test(`a workspace's own patterns are relative to it and reach its nested workspaces, and other packages' are ignored`, async () => {
  const project = await makeMonorepo([`deep/other`], {
    app: {dependencies: needs(`@kit/core@1`, `@kit/icons@1`, `native@1`), workspaces: {packages: [`*`], nohoist: [`@kit/*`, `inner/nat*`]}},
    web: [`@kit/core@1`, `selfish@1`],
  }, {files: {
    'packages/app/inner/package.json': {name: `inner`, dependencies: needs(`native@1`, `other@1`)},
    'packages/app/deep/package.json': {name: `deep`, dependencies: needs(`native@1`, `other@1`)},
  }});

  expect(listCopies(project)).toEqual([`@kit/core@1`, `app/@kit/core@1`, `app/@kit/icons@1`, `app/deep/other@1`, `app/inner/native@1`, `leaf@1`, `native@1`, `other@1`, `selfish@1`]);
});

test(`what leads to a match or has it as a peer follows it, and the place that it leaves goes to another version`, async () => {
  const project = await makeMonorepo([`{app,kiosk,tv}/**/native`], {
    app: [`native@1`, `native-addon@1`],
    kiosk: [`native@1`],
    tv: [`wrapper@1`],
    web: [`native@2`],
    site: [`native@2`],
  });

  expect(listCopies(project)).toEqual([`app/native-addon@1`, `app/native@1`, `kiosk/native@1`, `leaf@1`, `native/leaf@2`, `native@2`, `other@1`, `tv/native@1`, `tv/wrapper@1`]);
  expectValid(project, `app`, `kiosk`, `tv`, `web`, `site`);
});

test(`a match behind a workspace dependency is kept in that workspace, and beside the link too if the link is kept`, async () => {
  const project = await makeMonorepo([`app/lib/native`, `web/lib`, `web/lib/other`], {app: [`lib`], web: [`lib`], lib: [`native@1`, `other@1`]});

  expect(listCopies(project)).toEqual([`leaf@1`, `lib/native@1`, `lib/other@1`, `web/other@1`]);
  expect([project.exists(`packages/app/node_modules`), fs.realpathSync(project.path(`packages/web/node_modules/lib`))]).toEqual([false, project.path(`packages/lib`)]);
});

test(`a workspace whose peer is kept in its dependent gets that very copy`, async () => {
  const project = await makeMonorepo([`**/native`], {
    app: [`native@1`, `ui`],
    ui: {dependencies: needs(`native-addon@1`), peerDependencies: {native: `*`}},
  });

  const disk = readDisk([project.path(`packages/ui`)]);
  const addon = disk.resolve(project.path(`packages/ui`), `native-addon`);

  expect([disk.resolve(project.path(`packages/ui`), `native`), disk.resolve(addon, `native`)]).toEqual(Array(2).fill(project.path(`packages/app/node_modules/native`)));
});

test(`a cycle of conflicting versions resolves rightly all the way round`, async () => {
  expectValid(await makeMonorepo([`**/ping`], {app: [`ping@1`], web: [`pong@2`]}), `app`, `web`);
});

test(`nmHoistingLimits still holds, and nmMode links the copies' files`, async () => {
  const project = await makeMonorepo([`**/native`], {
    app: [`native@1`],
    web: {dependencies: needs(`native@1`, `other@1`), installConfig: {hoistingLimits: `workspaces`}},
    tv: {dependencies: needs(`wrapper@1`), installConfig: {hoistingLimits: `dependencies`}},
  }, {settings: {nmMode: `hardlinks-local`}});

  expect(listCopies(project)).toEqual([
    `app/native@1`, `leaf@1`,
    `tv/wrapper/leaf@1`, `tv/wrapper/native@1`, `tv/wrapper/other@1`, `tv/wrapper@1`,
    `web/leaf@1`, `web/native@1`, `web/other@1`,
  ]);
  expect(fs.statSync(project.path(`packages/app/node_modules/native/package.json`)).nlink).toBe(3);
});

test(`workspaces focus keeps what it installs, and doesn't warn of the patterns that it leaves without a match`, async () => {
  const project = await makeMonorepo([`**/native`, `web/other`], {app: [`native@1`], web: [`native@1`, `other@1`]});

  expect(await project.output(`workspaces focus app`)).not.toContain(`matches no package`);
  expect(listCopies(project)).toEqual([`app/native@1`, `leaf@1`]);
});

test(`aliases, links and portals are kept by the name that they are required by`, async () => {
  const project = await makeMonorepo([`app/{renamed,linked,outside}`, `**/native`], {
    app: {dependencies: {renamed: `npm:other@1.0.0`, linked: `link:../../shared`, outside: `portal:../../../outside`, inside: `portal:../../inside`}},
  }, {files: {
    'shared/index.js': ``,
    'inside/package.json': {name: `inside`, dependencies: needs(`native@1`)},
    '../outside/package.json': {name: `outside`, dependencies: needs(`@kit/icons@1`)},
  }});

  expect(listCopies(project)).toEqual([`@kit/icons@1`, `app/renamed@1`, `inside/native@1`, `leaf@1`]);
  expect(fs.readdirSync(project.path(`packages/app/node_modules`))).toEqual([`linked`, `outside`, `renamed`]);
  expect(fs.readdirSync(project.path(`../outside`))).toEqual([`package.json`]);
});

test(`a portal is refused a place where it would resolve a wrong version, and nothing is written into it`, async () => {
  const project = await makeMonorepo([`**/far`], {app: {dependencies: {...needs(`leaf@2`), near: `portal:../../../near`}}}, {install: false, root: {dependencies: needs(`leaf@1`)}, files: {
    '../near/package.json': {name: `near`, dependencies: {far: `portal:../far`}},
    '../far/package.json': {name: `far`, dependencies: needs(`leaf@1`)},
  }});

  expect(await project.yarn(`install`)).toMatchObject({code: 1, stdout: expect.stringContaining(`The portal far can't be kept in app, where its dependency leaf@npm:1.0.0 conflicts`)});
  expect(fs.readdirSync(project.path(`../far`))).toEqual([`package.json`]);
});

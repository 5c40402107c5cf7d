import fs from 'fs';

import {YARNS} from '../rig';

import {listCopies, listFiles, makeMonorepo, needs, removeTree, setPatterns} from './setUp';

const PACKAGE_MAP = `node_modules/.package-map.json`;

// These cover the seams too, so they run on every supported Yarn.
describe.each(YARNS)(`Yarn %s`, yarn => {
  test(`each copy is built and has its binary, and without patterns the tree is Yarn's own again`, async () => {
    const project = await makeMonorepo([], {app: [`tool@1`], web: [`tool@1`]}, {yarn, folder: `it's $a é`, root: {dependencies: needs(`tool@1`)}, settings: {enableScripts: true}});

    const [stockTree, lockfile] = [listFiles(project), project.read(`yarn.lock`)];

    setPatterns(project, [`**/tool`]);
    const manifest = project.read(`package.json`);

    expect(await project.output(`install --immutable`)).not.toMatch(/deprecated|warnings/);
    expect([project.read(`yarn.lock`), project.read(`package.json`)]).toEqual([lockfile, manifest]);
    expect(project.exists(PACKAGE_MAP)).toBe(PACKAGE_MAP in stockTree);

    for (const folder of [`packages/app`, `packages/web`]) {
      expect(project.read(`${folder}/node_modules/tool/built`)).toBe(`${project.path(`${folder}/node_modules/tool`)}\n`);
      expect(fs.realpathSync(project.path(`${folder}/node_modules/.bin/tool`))).toBe(project.path(`${folder}/node_modules/tool/tool.js`));
    }

    project.editManifest({workspaces: [`packages/*`]});
    await project.output(`install`);
    expect(listFiles(project)).toEqual(stockTree);
  });

  test(`a workspace's scripts get its own copy of a binary, wherever Yarn is run from, and a second install touches nothing`, async () => {
    const app = {dependencies: needs(`tool@1`), scripts: {postinstall: `tool > seen`}};
    const project = await makeMonorepo([`{app,web}/tool`], {app: {...app, dependencies: needs(`tool@1`, `ui`)}, web: app, site: app, ui: {peerDependencies: {tool: `*`}}}, {yarn, files: {'packages/web/src/file': ``}});

    expect([`app`, `web`, `site`].map(name => project.read(`packages/${name}/seen`))).toEqual([`packages/app/node_modules/tool\n`, `packages/web/node_modules/tool\n`, `node_modules/tool\n`]);
    expect(await project.output(`tool`, {cwd: `packages/web/src`})).toBe(`packages/web/node_modules/tool\n`);

    const listTimes = () => listFiles(project, (_, {ino, mtimeMs}) => [ino, mtimeMs]);
    const times = listTimes();

    await project.output(`install`);
    expect(listTimes()).toEqual(times);
  });
});

test(`a project without patterns gets the files and the output that it gets without the plugin`, async () => {
  const project = await makeMonorepo(undefined, {app: [`ping@1`, `tool@1`], web: [`native@1`]}, {settings: {enableTimers: false}});

  const install = async () => {
    removeTree(project);
    return [await project.yarn(`install`), listFiles(project), fs.readFileSync(project.path(`.yarn/install-state.gz`))];
  };

  const withPlugin = await install();
  project.write(`.yarnrc.yml`, project.read(`.yarnrc.yml`).replace(/^plugins: .*\n/m, ``));

  expect(await install()).toEqual(withPlugin);
});

test(`nmNohoist adds patterns, except to yarn dlx, and enableNohoist turns them all off`, async () => {
  const project = await makeMonorepo([`app/native`], {app: [`native@1`, `other@1`]}, {settings: {nmNohoist: [`**/other`]}});
  expect(listCopies(project)).toEqual([`app/native@1`, `app/other@1`, `leaf@1`]);

  expect(await project.output(`dlx tool`, {env: {YARN_NM_NOHOIST: `**/other`}})).not.toContain(`nmNohoist`);

  expect(await project.output(`install`, {env: {YARN_ENABLE_NOHOIST: `false`}})).not.toContain(`warnings`);
  expect(listCopies(project)).toEqual([`leaf@1`, `native@1`, `other@1`]);
});

test(`--nohoist-all exposes undeclared dependencies for one install, and tells needs-install so`, async () => {
  const probe = `module.exports = {name: 'probe', factory: () => ({hooks: {async afterAllInstalled(project) {
    const inputs = {settings: new Set(), fields: new Set(), paths: new Set(), outputs: new Set(), flags: new Set()};
    await project.configuration.triggerHook(hooks => hooks.collectInstallInputs, project, inputs);
    console.log('inputs: ' + Object.values(inputs).flatMap(set => [...set]).join(' '));
  }}})};`;

  const project = await makeMonorepo(undefined, {app: [`native@1`], web: [`other@1`]}, {install: false, plugins: [`./probe.cjs`], files: {'probe.cjs': probe}});

  expect(await project.output(`--nohoist-all`)).toContain(`inputs: enableNohoist nmNohoist workspaces.nohoist --nohoist-all\n`);
  expect(listCopies(project)).toEqual([`app/leaf@1`, `app/native@1`, `web/other@1`]);
  expect(project.exists(`node_modules/app`)).toBe(false);

  expect(await project.output(`install`)).toContain(`inputs: enableNohoist nmNohoist workspaces.nohoist\n`);
  expect(listCopies(project)).toEqual([`leaf@1`, `native@1`, `other@1`]);
});

test.each([`pnp`, `pnpm`])(`under %s one line says that the patterns have no effect`, async nodeLinker => {
  const project = await makeMonorepo([`**/native`, `**/missing`], {app: {dependencies: needs(`native@1`), workspaces: {nohoist: [`native`]}}}, {install: false, settings: {nodeLinker}});
  const lines = (await project.output(`install`)).split(`\n`);

  expect(lines.filter(line => /nohoist/.test(line))).toEqual([expect.stringContaining(`The nohoist patterns have no effect under nodeLinker: ${nodeLinker}`)]);
});

test(`a manifest with a byte-order mark, CRLF and tabs works, and yarn add keeps its patterns`, async () => {
  const project = await makeMonorepo(undefined, {app: {}}, {install: false});
  project.write(`packages/app/package.json`, `\uFEFF${JSON.stringify({name: `app`, workspaces: {nohoist: [`native`]}}, null, `\t`).replaceAll(`\n`, `\r\n`)}\r\n`);

  await project.output(`add native@1.0.0`, {cwd: `packages/app`});

  expect(listCopies(project)).toEqual([`app/native@1`, `leaf@1`]);
  expect(project.read(`packages/app/package.json`)).toContain(`\t"workspaces": {\r\n\t\t"nohoist": [\r\n\t\t\t"native"\r\n`);
});

import {execFileSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {on, parseLines, YARNS} from '../rig';

import {list, makePnpProject, release, runNode, v1} from './setUp';
import {EXPECTED, makeTypedProject, summarize} from './typedProject';

const ON = {pnpTypesView: true};
const TYPED = [`a`, `b`, `@types/c`].map(name => release(name, {'index.js': `exports.name = '${name}';`, 'index.d.ts': `export declare const name: '${name}';\n`}));
const NATIVE_TYPESCRIPT = release(`typescript`, {'lib/version.js': `exports.version = '7.0.0';`}, {version: `7.0.0`});

const listCopies = project => list(project, `node_modules/.types`).filter(name => /-[\da-f]{10}$/.test(name));

test(`an unpatched compiler finds types in every way, and code still comes from the zips`, async () => {
  const project = await makeTypedProject(ON, {folder: `it's $a "é"`});
  project.write(`packages/app/src/transitive.ts`, `import {Thing} from 'inner';\n`);

  // Outside Plug'n'Play, Yarn's patch does nothing.
  const {stdout} = runNode(project, [require.resolve(`typescript/lib/tsc.js`), `--build`, `packages/app`]);
  expect(summarize(stdout).sort()).toEqual([...EXPECTED, `transitive.ts TS2307`].sort());

  expect(listCopies(project).filter(name => name.startsWith(`no-types-needed`))).toEqual([]);

  for (const name of [`plain`, `untyped`, `strictly-commonjs`, `@scope/mapped/a-entry`]) {
    for (const args of [[`-e`, `require('${name}')`], [`--input-type=module`, `-e`, `import {value} from '${name}'`]]) {
      const {code, stderr} = runNode(project, args, `packages/app`);
      expect([code, stderr]).toEqual([1, expect.stringContaining(`Run your program with "yarn node"`)]);
    }
  }
});

test(`at run time, a workspace gets the zip, and not what only the root declares`, async () => {
  const project = await makePnpProject({dependencies: v1(`a`)}, {settings: ON, packages: TYPED, workspaces: {w: {dependencies: v1(`b`)}}});
  const {stdout, stderr} = await project.yarn([`node`, `-e`, `console.log(require('b').name, require.resolve('b')); require('a')`], {cwd: `packages/w`});

  expect(stdout).toMatch(/^b .*\.zip\/node_modules\/b\/index\.js\n$/);
  expect(stderr).toContain(`tried to access a, but it isn't declared`);
});

describe.each(YARNS)(`Yarn %s`, yarn => {
  test(`a TypeScript that the patch doesn't fit installs, turns the view on, says so once, and the linker spares the view`, async () => {
    const project = await makePnpProject({}, {yarn, install: false, packages: [...TYPED, NATIVE_TYPESCRIPT], workspaces: {w: {devDependencies: {typescript: `7.0.0`, ...v1(`a`, `@types/c`)}}}});

    const first = await project.output(`install`);
    expect(first).toContain(`typescript@7.0.0 can't read Plug'n'Play`);
    expect(first).not.toContain(`warnings`);
    expect(project.read(`yarn.lock`)).toContain(`builtin<compat/typescript>`);
    expect(runNode(project, [`-p`, `require('typescript/lib/version').version`], `packages/w`).stdout).toBe(`7.0.0\n`);

    const {ino, ctimeMs} = fs.lstatSync(project.path(`packages/w/node_modules/a`));

    expect(await project.output(`install --immutable`)).not.toMatch(/Plug'n'Play|node_modules|warnings/);
    expect(fs.lstatSync(project.path(`packages/w/node_modules/a`))).toMatchObject({ino, ctimeMs});
  });
});

test(`a compiler's archive is only inspected once, and again if the stored answer is damaged`, async () => {
  const project = await makePnpProject({devDependencies: {typescript: `7.0.0`}}, {packages: [NATIVE_TYPESCRIPT]});

  const folder = path.join(project.env.YARN_GLOBAL_FOLDER, `skein/pnp-compat`);
  const [file] = fs.readdirSync(folder).map(name => path.join(folder, name));

  const hasViewAfterStoring = async answer => {
    fs.writeFileSync(file, answer);
    await project.output(`install`);
    return project.exists(`node_modules/.types`);
  };

  expect(await hasViewAfterStoring(JSON.stringify({version: 1, canReadPnp: true}))).toBe(false);
  expect(await hasViewAfterStoring(`{"version": 1, "canRe`)).toBe(true);
  expect(JSON.parse(fs.readFileSync(file, `utf8`))).toEqual({version: 1, canReadPnp: false});
});

test(`a project without TypeScript gets nothing, and keeps its node_modules/.cache`, async () => {
  const project = await makePnpProject({dependencies: v1(`a`)}, {packages: TYPED, files: {'node_modules/.cache/file': ``, 'node_modules/.types/mine': ``}});

  expect([list(project, `node_modules`), list(project, `.yarn`)]).toEqual([[`.cache`, `.types`], [`install-state.gz`]]);
});

test(`an install only changes what has changed, repairs what is missing, and deletes what isn't Skein's as ever`, async () => {
  const project = await makePnpProject({dependencies: v1(`a`, `@types/c`)}, {settings: ON, packages: TYPED, workspaces: {w: {dependencies: v1(`a`)}}});
  const {ino, ctimeMs} = fs.statSync(project.path(`node_modules/a/index.d.ts`));

  project.editManifest({dependencies: v1(`a`, `b`), workspaces: []});
  project.write(`node_modules/stray/index.js`, ``);

  expect(await project.output(`install`)).toContain(`node_modules have been detected`);
  expect(list(project, `node_modules`)).toEqual([`.gitignore`, `.types`, `a`, `b`]);
  expect(listCopies(project).map(name => name[0])).toEqual([`a`, `b`]);
  expect(fs.statSync(project.path(`node_modules/a/index.d.ts`))).toMatchObject({ino, ctimeMs});
  expect(project.exists(`packages/w/node_modules`)).toBe(false);

  fs.rmSync(project.path(`node_modules/.types/${listCopies(project)[1]}`), {recursive: true});
  await project.output(`install`);
  expect(project.read(`node_modules/b/index.d.ts`)).toContain(`'b'`);
});

test(`git and yarn pack see nothing of the view or of the preload`, async () => {
  const project = await makePnpProject({dependencies: v1(`a`), files: [`**/*`, `.yarn/**`]}, {settings: {...ON, pnpWatchFix: true}, packages: TYPED, workspaces: {w: {dependencies: v1(`@types/c`)}}});
  project.commitAll();

  expect(list(project, `.yarn/pnp-compat`)).toHaveLength(2);
  expect(project.exists(`packages/w/node_modules/@types/c/index.d.ts`)).toBe(true);
  expect(execFileSync(`git`, [`ls-files`], {cwd: project.root, encoding: `utf8`})).not.toMatch(/node_modules|pnp-compat/);
  expect(parseLines(await project.output(`pack --dry-run --json`)).flatMap(line => line.location ?? [])).toEqual([`package.json`]);
});

test(`a failed install leaves the last good view, and a workspace's postinstall has the new one`, async () => {
  const broken = release(`broken`, {'index.d.ts': ``}, {scripts: {postinstall: `exit 1`}});
  const project = await makePnpProject({dependencies: v1(`a`)}, {settings: {...ON, enableScripts: true}, packages: [...TYPED, broken]});

  project.editManifest({dependencies: v1(`broken`)});
  expect((await project.yarn(`install`)).code).toBe(1);
  expect(list(project, `node_modules`)).toEqual([`.gitignore`, `.types`, `a`]);
  expect(project.read(`node_modules/a/index.d.ts`)).toContain(`'a'`);

  project.editManifest({dependencies: v1(`b`), scripts: {postinstall: `cp node_modules/b/index.d.ts seen`}});
  await project.output(`install`);
  expect(project.read(`seen`)).toContain(`'b'`);
});

test(`turning the view off removes what Skein made and nothing else`, async () => {
  const project = await makePnpProject({dependencies: v1(`a`)}, {settings: ON, packages: TYPED, workspaces: {w: {dependencies: {...v1(`@types/c`), ...on(`x`)}}, x: {}}});
  project.write(`node_modules/.cache/file`, `kept`);

  expect(await project.output(`install`, {env: {YARN_PNP_TYPES_VIEW: `0`}})).not.toContain(`warnings`);
  expect([list(project, `node_modules`), list(project, `packages/w`), list(project, `packages/x`)]).toEqual([[`.cache`], [`package.json`], [`package.json`]]);
  expect(project.read(`node_modules/.cache/file`)).toBe(`kept`);
});

test(`another linker starts from a clean slate`, async () => {
  const project = await makePnpProject({}, {settings: ON, packages: TYPED, workspaces: {w: {dependencies: v1(`a`)}}});
  await project.output(`install`, {env: {YARN_NODE_LINKER: `node-modules`}});

  expect(runNode(project, [`-p`, `require('a').name`], `packages/w`).stdout).toBe(`a\n`);
  expect([project.exists(`node_modules/.types`), project.exists(`packages/w/node_modules`)]).toEqual([false, false]);
});

test(`the view follows what a build generates and what a portal has, and leaves an ignored workspace alone`, async () => {
  const built = release(`built`, {}, {scripts: {postinstall: `echo generated > index.d.ts`}});
  const project = await makePnpProject({dependencies: {...v1(`built`), portal: `portal:../portal`, linked: `link:./src`}}, {
    settings: {...ON, enableScripts: true, pnpIgnorePatterns: [`packages/native`]},
    packages: [...TYPED, built],
    workspaces: {native: {dependencies: v1(`a`)}},
    files: {
      '../portal/package.json': {name: `portal`, dependencies: v1(`a`, `b`)},
      '../portal/index.d.ts': `export * from 'a';`,
      'src/index.ts': ``,
      'packages/native/node_modules/a/theirs': ``,
    },
  });

  expect(project.read(`node_modules/built/index.d.ts`)).toBe(`generated\n`);
  expect(fs.realpathSync(project.path(`node_modules/linked`))).toBe(project.path(`src`));
  expect([list(project, `packages/native/node_modules`), list(project, `../portal`)]).toEqual([[`a`], [`index.d.ts`, `package.json`]]);

  project.write(`../portal/index.d.ts`, `export * from "b"; // changed`);
  await project.output(`install`);

  expect(fs.readdirSync(path.dirname(fs.realpathSync(project.path(`node_modules/portal`))))).toEqual([`b`, `portal`]);
});

test(`a tree that was restored without a linker gets its view back, and other plugins learn of it`, async () => {
  const restorer = `module.exports = {name: 'restorer', factory: require => ({commands: [class extends require('@yarnpkg/cli').BaseCommand {
    static paths = [['restore']];
    async execute() {
      const {Configuration, Project, ThrowReport} = require('@yarnpkg/core');
      const configuration = await Configuration.find(this.context.cwd, this.context.plugins);
      const {project} = await Project.find(configuration, this.context.cwd);
      const inputs = {settings: new Set(), outputs: new Set()};
      await project.restoreInstallState();
      await configuration.triggerHook(hooks => hooks.finishInstall, project, {report: new ThrowReport()});
      await configuration.triggerHook(hooks => hooks.collectInstallInputs, project, inputs);
      console.log(JSON.stringify([...inputs.settings, ...inputs.outputs]));
    }
  }]})};`;

  const project = await makePnpProject({}, {settings: ON, packages: TYPED, plugins: [`./restorer.cjs`], files: {'restorer.cjs': restorer}, workspaces: {w: {dependencies: v1(`a`)}}});
  fs.rmSync(project.path(`node_modules`), {recursive: true});

  expect(JSON.parse(await project.output(`restore`))).toEqual([`pnpTypesView`, ...[`node_modules/.types`, `node_modules`, `packages/w/node_modules`].map(file => project.path(file))]);
  expect(project.read(`packages/w/node_modules/a/index.d.ts`)).toContain(`'a'`);
});

test(`a workspace that is reached through a link gets links that work`, async () => {
  const project = await makePnpProject({workspaces: [`linked`]}, {settings: ON, packages: TYPED, install: false, files: {'../far/away/package.json': {dependencies: v1(`a`)}}});
  fs.symlinkSync(project.path(`../far/away`), project.path(`linked`));

  await project.output(`install`);
  expect(project.read(`linked/node_modules/a/index.d.ts`)).toContain(`'a'`);
});

test(`a wrong value stops an install with the file, the field and the choices`, async () => {
  const project = await makePnpProject({}, {settings: {pnpTypesView: `yes`}, install: false});
  const {code, stdout} = await project.yarn(`install`);

  expect([code, project.exists(`.pnp.cjs`)]).toEqual([1, false]);
  expect(stdout).toContain(`.yarnrc.yml, pnpTypesView: expected one of auto, true, false, but got "yes".`);
  expect(stdout).not.toContain(`    at `);
});

test(`the project of yarn dlx gets no view`, async () => {
  const lister = release(`lister`, {'cli.js': `console.log(require('fs').readdirSync(require('path').dirname(require.resolve('pnpapi'))).includes('node_modules'));`}, {bin: `cli.js`});
  const project = await makePnpProject({dependencies: v1(`lister`)}, {packages: [lister], settings: {pnpTypesView: true}});

  expect([await project.output(`lister`), await project.output(`dlx -q lister`)]).toEqual([`true\n`, `false\n`]);
});

import {execFileSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {getBundle, LINKERS, makeFolder, makeProject, on, Puppets, readFiles, RunningProcess, YARNS} from '../rig';

import {listReasons, listReasonsWith, listReasonsWithoutStamp, makeMonorepo, makePatch, PACKAGES, runBinary, STAMP} from './setUp';

const bundles = [`needs-install`];

test(`the command is silent when up to date, and otherwise says what changed and how to go on`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {bundles});
  expect(await project.yarn(`needs-install`)).toEqual({code: 0, stdout: ``, stderr: ``});

  project.editManifest({dependencies: {greeter: `2.0.0`}});
  project.write(`yarn.lock`, `<<<<<<< HEAD\n${project.read(`yarn.lock`)}=======\n>>>>>>> theirs\n`);

  const [files, requestCount] = [readFiles(project.root), project.registry.requests.length];

  const stale = await project.yarn(`assert-consistent`);
  expect(stale).toEqual({code: 1, stdout: ``, stderr: `The project needs an install:
  - package.json: greeter in dependencies changed from "1.0.0" to "2.0.0"
  - yarn.lock changed
Run "yarn install", or set SKEIN_NEEDS_INSTALL=warn to go on without it.\n`});

  expect(await runBinary(project)).toEqual(stale);
  expect(await project.yarn(`needs-install --warn-only`)).toMatchObject({code: 0, stderr: expect.stringContaining(`yarn.lock changed`)});
  expect(await runBinary(project, [], {env: {SKEIN_NEEDS_INSTALL: `warn`}})).toMatchObject({code: 0, stderr: expect.stringContaining(`yarn.lock changed`)});
  expect(await runBinary(project, [], {env: {SKEIN_NEEDS_INSTALL: `off`}})).toEqual({code: 0, stdout: ``, stderr: ``});
  expect(await runBinary(project, [], {env: {SKEIN_NEEDS_INSTALL: `no`}})).toMatchObject({code: 1, stderr: `Error: SKEIN_NEEDS_INSTALL: expected "warn" or "off", but got "no". Unset it for the usual check.\n`});

  expect(JSON.parse((await project.yarn(`needs-install --json --deep`)).stdout)).toEqual({upToDate: false, reasons: [
    {code: `manifest`, message: expect.any(String), workspace: `.`, dependency: `greeter`},
    {code: `lockfile`, message: expect.any(String), path: `yarn.lock`},
  ]});

  expect([readFiles(project.root), project.registry.requests.length]).toEqual([files, requestCount]);
});

test(`each input that changes is named, and nothing else counts`, async () => {
  const project = await makeMonorepo(`node-modules`);
  const a = `packages/a/package.json`;

  for (const [file, change, reason] of [
    [a, {optionalDependencies: {leaf: `1`}}, `${a}: leaf in optionalDependencies was added`],
    [a, {devDependencies: {}}, `${a}: built in devDependencies was removed`],
    [a, {peerDependenciesMeta: {leaf: {optional: true}}}, `${a}: leaf in peerDependenciesMeta was added`],
    [a, {bin: `a.js`}, `${a}: bin was added`],
    [a, {installConfig: {hoistingLimits: `workspaces`}}, `${a}: installConfig was added`],
    [a, {scripts: {postinstall: `echo`}}, `${a}: scripts.postinstall was added`],
    [a, () => `{`, `${a} isn't a valid JSON object`],
    [`packages/b/package.json`, {version: `2.0.0`}, `packages/b/package.json: version 2.0.0 no longer meets b@npm:^1.0.0`],
    [`package.json`, {resolutions: {greeter: `1.0.0`}}, `package.json: greeter in resolutions was added`],
    [`package.json`, {workspaces: [`packages/*`, `!packages/c`]}, `the workspace packages/c was removed`],
    [`package.json`, {workspaces: {packages: [`packages/**`, `./vendor/{gate,none}/`]}}, `the workspace vendor/gate was added`],
    [`patches/greeter.patch`, () => makePatch(`other`), `patches/greeter.patch changed (the patch of patched)`],
    [`vendor/local/index.js`, () => `1`, `vendor/local changed (the source of local)`],
    [`vendor/gate/package.json`, {dependencies: {leaf: `1`}}, `vendor/gate changed (the portal of gate)`],
    [`.yarnrc.yml`, text => `${text}nmHoistingLimits: workspaces\n`, `the setting nmHoistingLimits changed from "none" to "workspaces"`],
    [`.yarnrc.yml`, text => `${text}nmMode: \${NOT_SET:-hardlinks-local}\n`, `the setting nmMode changed from "classic" to "hardlinks-local"`],
    [`.yarnrc.yml`, text => `${text}packageExtensions: {"greeter@*": {dependencies: {leaf: "1"}}}\n`, `the setting packageExtensions was added`],
    [`.yarnrc.yml`, text => `${text}catalog: {leaf: "1"}\n`, `the setting catalog was added`],
    [`.yarnrc.yml`, text => `${text}supportedArchitectures: {os: [aix]}\n`, `the setting supportedArchitectures was added`],
  ])
    expect(await listReasonsWith(project, file, change)).toEqual([reason]);

  expect(await listReasons(project, [], {env: {YARN_NODE_LINKER: `pnp`}})).toEqual([`the setting nodeLinker changed from "node-modules" to "pnp"`]);

  const toWindows = text => `\uFEFF${text.replaceAll(`\n`, `\r\n`)}`;
  const reverse = value => typeof value === `object` ? Object.fromEntries(Object.entries(value).reverse().map(([key, entry]) => [key, reverse(entry)])) : value;

  for (const [file, change] of [
    [a, text => JSON.stringify(reverse(JSON.parse(text)), null, `\t`)],
    [a, {description: `new`, scripts: {test: `jest`}, peerDependencies: {}, type: `module`}],
    [`packages/b/package.json`, {version: `1.5.0`}],
    [`packages/c/package.json`, {version: `9.0.0`}],
    [`vendor/gate/package.json`, {description: `new`}],
    [`.yarnrc.yml`, text => `# A comment\n${text}nmMode: classic\npnpMode: loose\nhttpRetry: 9\n`],
    ...[a, `yarn.lock`, `.yarnrc.yml`, `patches/greeter.patch`].map(file => [file, toWindows]),
  ])
    expect([file, await listReasonsWith(project, file, change)]).toEqual([file, []]);
});

describe.each(YARNS)(`Yarn %s`, yarn => {
  test.each(LINKERS)(`a %s tree is fresh with or without its stamp, until a part of it goes`, async linker => {
    const project = await makeMonorepo(linker, {yarn, folder: `a b $é'`});

    expect([await listReasons(project, [`--deep`]), await listReasonsWithoutStamp(project)]).toEqual([[], []]);

    const preload = path.join(makeFolder(), `node.cjs`);
    fs.writeFileSync(preload, `Object.defineProperty(process.versions, 'node', {value: '1.0.0'});`);

    const otherNode = {nodeArgs: [`--require`, preload]};
    expect(await listReasonsWithoutStamp(project, otherNode)).toEqual([expect.stringContaining(`at another path or by another Node`)]);

    const folder = {'pnp': `../global/cache`, 'node-modules': `node_modules`, 'pnpm': `node_modules/.store`}[linker];
    project.remove(`${folder}/${fs.readdirSync(project.path(folder)).find(name => name.startsWith(`greeter-user`))}`);

    for (const reasons of [await listReasons(project, [`--deep`]), await listReasonsWithoutStamp(project)])
      expect(reasons).toContainEqual(expect.stringMatching(/^greeter-user is missing from /));

    project.remove(linker === `pnp` ? `.pnp.cjs` : `node_modules`);
    expect(await listReasons(project)).not.toEqual([]);
  });
});

test.each(LINKERS)(`a moved %s project is fresh if its tree still works and has no builds`, async linker => {
  const project = await makeMonorepo(linker, {settings: {enableGlobalCache: false}});
  const hasMoved = [expect.stringContaining(`has moved`)];

  const moved = project.copy();
  expect([await listReasons(moved), await listReasonsWithoutStamp(moved)]).toEqual([hasMoved, expect.arrayContaining([expect.any(String)])]);

  await project.output(`workspace a remove built`);
  expect(await listReasons(project.copy())).toEqual(linker === `pnpm` ? hasMoved : []);
});

test(`a move breaks the way from .pnp.cjs to the global cache`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {bundles});

  expect(await listReasons(project.copy())).toEqual([expect.stringMatching(/greeter.*\.zip is missing/)]);
});

test(`an emptied node_modules, or another package manager's install, is noticed and repaired each time`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {bundles, settings: {nodeLinker: `node-modules`}});

  project.remove(`node_modules/greeter`);
  expect(await listReasons(project)).toEqual([`node_modules/greeter is missing`]);

  for (let round = 0; round < 2; round++) {
    const lockfile = project.read(`yarn.lock`);
    const env = {...project.env, npm_config_cache: project.path(`../npm`), npm_config_update_notifier: `false`};

    await new RunningProcess([`npm`, `install`, `greeter@2.0.0`, `--no-save`, `--no-audit`, `--registry`, project.registry.url], {cwd: project.root, env}).result;
    project.write(`yarn.lock`, lockfile);
    expect(await listReasons(project)).toEqual([`npm has installed over Yarn's tree`]);

    await project.output(`install`);
    expect([await listReasons(project), project.read(`node_modules/greeter/index.cjs`)]).toEqual([[], expect.stringContaining(`greeter 1`)]);
  }
});

test.each([[`pnpm`, `.modules.yaml`], [`Yarn Classic`, `.yarn-integrity`]])(`the mark that %s leaves on a tree is noticed`, async (tool, mark) => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {bundles, settings: {nodeLinker: `node-modules`}});
  project.write(`node_modules/${mark}`, ``);

  expect(await listReasons(project)).toEqual([`${tool} has installed over Yarn's tree`]);
});

test(`the generator of an exec: dependency counts`, async () => {
  const project = await makeProject({dependencies: {made: `exec:./make.cjs`}}, {bundles, settings: {enableScripts: true}, files: {
    'make.cjs': `fs.writeFileSync(path.join(execEnv.buildDir, 'package.json'), '{"name": "made", "version": "1.0.0"}');`,
  }});

  expect([await listReasons(project), await listReasonsWith(project, `make.cjs`, text => `${text}\n`)]).toEqual([[], [`make.cjs changed (the source of made)`]]);
});

test(`an install with a workspace's own settings is only fresh there, and one with the root's everywhere`, async () => {
  const project = await makeProject({}, {bundles, workspaces: {a: {}}, files: {'packages/a/.yarnrc.yml': `pnpMode: loose\n`}});
  const check = () => Promise.all([`.`, `packages/a`].map(cwd => listReasons(project, [], {cwd})));

  expect(await check()).toEqual([[], []]);

  await project.output(`install`, {cwd: `packages/a`});
  expect(await check()).toEqual([[`the setting pnpMode changed from "loose" to "strict"`], []]);
});

test(`--deep finds a link that a workspace has lost under pnpm`, async () => {
  const project = await makeMonorepo(`pnpm`);
  fs.unlinkSync(project.path(`packages/a/node_modules/c`));

  expect(await listReasons(project, [`--deep`])).toEqual([`packages/a/node_modules/c is missing`]);
});

test.each(LINKERS)(`a direct dependency of the current workspace that is gone is noticed under %s, and put back`, async nodeLinker => {
  const project = await makeProject({dependencies: {'greeter': `1.0.0`, '@scope/plugin': `1.0.0`}}, {bundles, packages: PACKAGES, settings: {nodeLinker}, workspaces: {
    a: {dependencies: {'greeter': `2.0.0`, 'alias': `npm:greeter@2.0.0`, 'nowhere': `link:./nowhere`}, optionalDependencies: {'native-elsewhere': `1.0.0`}},
  }});

  const check = () => Promise.all([`.`, `packages/a`].map(cwd => listReasons(project, [], {cwd})));
  expect(await check()).toEqual([[], []]);

  // The root's other version of the package doesn't stand in, and nor does an emptied folder.
  if (nodeLinker === `pnp`)
    project.remove(`../global/cache/${fs.readdirSync(project.path(`../global/cache`)).find(name => name.startsWith(`greeter-npm-2`))}`);
  else
    project.remove(`packages/a/node_modules/greeter${nodeLinker === `pnpm` ? `` : `/package.json`}`);

  expect(await check()).toEqual([[], [expect.stringMatching(/greeter.* is missing$/)]]);

  await project.output(`install`);
  expect(await check()).toEqual([[], []]);
});

test(`another Node ABI or platform only counts where packages were built or chosen for it`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {bundles, packages: PACKAGES, settings: {enableScripts: true}, files: {
    'abi.cjs': `Object.defineProperty(process.versions, 'modules', {value: '1'});`,
    'cpu.cjs': `Object.defineProperty(process, 'arch', {value: 'mips'});`,
  }});

  const check = () => Promise.all([`./abi.cjs`, `./cpu.cjs`].map(preload => listReasons(project, [], {nodeArgs: [`-r`, preload]})));
  const [abi, cpu] = [expect.stringContaining(`built for Node ABI`), expect.stringContaining(`mips`)];

  expect(await check()).toEqual([[], []]);

  await project.output(`add native`);
  expect(await check()).toEqual([[], [cpu]]);

  await project.output(`add built`);
  expect(await check()).toEqual([[abi], [cpu]]);
});

test(`an install that failed, was killed or only wrote the lockfile leaves the project stale`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: puppets.scripts(`postinstall`)}, {bundles, install: false});

  expect(await listReasons(project)).toEqual([`it hasn't been installed: there is no .pnp.cjs`]);

  const incomplete = [`the last install failed, was interrupted, or is still running`];

  const killed = project.start(`install`);
  const {env} = await puppets.next(`postinstall`);

  expect(await listReasons(project, [], {env: {SKEIN_INSTALLING: env.SKEIN_INSTALLING}})).toEqual([]);
  killed.child.kill(`SIGKILL`);
  expect(await listReasons(project)).toEqual(incomplete);

  const failed = project.yarn(`install`);
  await (await puppets.next(`postinstall`)).exit(1);
  expect([(await failed).code, await listReasons(project), await listReasonsWithoutStamp(project)]).toEqual([1, incomplete, [expect.stringContaining(`haven't run`)]]);

  await Promise.all([project.output(`install`), puppets.pass(`postinstall`)]);
  expect([(await project.yarn(`add no-such-package@1`)).code, await listReasons(project)]).toEqual([1, []]);

  await project.output(`add greeter --mode=update-lockfile`);
  expect(await listReasons(project)).toContain(`yarn.lock changed`);
});

test(`after a focus, only the workspaces and dependencies that it installed count`, async () => {
  const project = await makeProject({}, {bundles, workspaces: {app: {dependencies: on(`lib`), devDependencies: on(`tool`)}, lib: {}, tool: {}}});
  await project.output(`workspaces focus --production`, {cwd: `packages/app`});

  for (const cwd of [`.`, `packages/app`, `packages/lib`])
    expect(await listReasons(project, [], {cwd})).toEqual([]);

  expect(await listReasons(project, [], {cwd: `packages/tool`})).toEqual([`the workspace packages/tool was left out by "yarn workspaces focus"`]);

  expect(await listReasonsWith(project, `packages/tool/package.json`, {dependencies: {greeter: `1`}})).toEqual([]);
  expect(await listReasonsWith(project, `packages/app/package.json`, {devDependencies: {greeter: `1`}})).toEqual([]);
  expect(await listReasonsWith(project, `packages/lib/package.json`, {dependencies: {greeter: `1`}})).toHaveLength(1);
});

test(`a zero-install clone is fresh, and stays so over a pull that brings its tree along`, async () => {
  const origin = await makeProject({dependencies: {greeter: `1.0.0`}}, {bundles, settings: {enableGlobalCache: false}, files: {'.gitignore': `install-state.gz\n`}});
  origin.commitAll();

  const clone = origin.copy(/^(?!\.git(\/|$))/);
  execFileSync(`git`, [`checkout`, `-q`, `.`], {cwd: clone.root});

  expect([clone.exists(STAMP), await listReasons(clone)]).toEqual([false, []]);
  expect(await listReasonsWith(clone, `package.json`, {dependencies: {greeter: `2.0.0`}})).toEqual([`package.json: greeter in dependencies differs from yarn.lock`]);

  await clone.output(`install`);
  await origin.output(`up greeter@2.0.0`);

  const pull = file => fs.cpSync(origin.path(file), clone.path(file), {recursive: true});

  [`package.json`, `yarn.lock`, `.pnp.cjs`].forEach(pull);
  expect(await listReasons(clone)).toEqual([expect.stringContaining(`greeter is missing from .yarn/cache`)]);

  pull(`.yarn/cache`);
  expect(await listReasons(clone)).toEqual([]);
});

test(`a project that was installed before Skein was imported gets a real answer, whatever stamp it has`, async () => {
  const project = await makeMonorepo(`node-modules`, {bundles: []});
  await project.output([`plugin`, `import`, getBundle(`needs-install`)]);

  for (const stamp of [`{"version": 1`, `{"version": 1, "recipe": 3}`, `{"version": 99}`]) {
    project.write(STAMP, stamp);
    expect(await listReasons(project)).toEqual([]);
  }

  await project.output(`add leaf --mode=update-lockfile`);
  expect((await project.yarn(`needs-install`)).stderr).toContain(`leaf@npm:1.0.0 is in yarn.lock, but isn't installed`);
});

test(`a plugin adds its settings, fields and files through the hook`, async () => {
  const plugin = `module.exports = {name: 'extra', factory: () => ({
    configuration: {flavour: {type: 'STRING', default: 'plain'}},
    hooks: {collectInstallInputs: (project, inputs) => {
      inputs.settings.add('flavour');
      inputs.fields.add('extra.depth');
      inputs.paths.add(project.cwd + '/input.txt');
      inputs.outputs.add(project.cwd + '/output.txt');
    }},
  })};`;

  const project = await makeProject({}, {plugins: [`./extra.cjs`], files: {'extra.cjs': plugin, 'input.txt': `1`, 'output.txt': ``}});

  project.editSettings({flavour: `spicy`});
  project.editManifest({extra: {depth: 1, other: 1}, tasks: {postinstall: `echo`, other: `echo`}});
  project.write(`input.txt`, `2`);
  project.remove(`output.txt`);

  expect(await listReasons(project)).toEqual([
    `package.json: extra.depth was added`,
    `package.json: tasks.postinstall was added`,
    `the setting flavour changed from "plain" to "spicy"`,
    `input.txt changed`,
    `output.txt is missing`,
  ]);
});

test(`an install succeeds where its stamp can't be written`, async () => {
  const project = await makeProject({}, {bundles, install: false, files: {[path.dirname(STAMP)]: ``}});

  expect((await project.output(`install`)).match(/couldn't be recorded/g)).toHaveLength(1);
  expect(await listReasons(project)).toEqual([]);
});

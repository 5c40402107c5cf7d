import {execSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {getBundle, getCleanEnvironment, makeFolder, makeProject, ROOT} from '../rig';

import {install, makeBareProject, runInstaller} from './installer';

const MANIFEST = {scripts: {a: `echo a`}, tasks: {all: [`a`]}, backgroundScripts: {nap: `sleep 1000`}};

const PROOFS = {
  'tasks': [`tasks run all`, `[a] a`],
  'background-scripts': [`bg status`, `stopped`],
  'importable-scripts': [`scripts --help`, `extract`],
  'workspaces-foreach': [`workspaces foreach --prefix run a`, `[root]: a`],
};

test.each(Object.entries(PROOFS))(`the %s bundle works alone, and can be removed`, async (name, [command, proof]) => {
  const project = await makeProject(MANIFEST, {bundles: []});

  await project.output([`plugin`, `import`, getBundle(name)]);
  expect(await project.output(command)).toContain(proof);

  await project.output(`plugin remove @yarnpkg/plugin-skein-${name}`);
  expect((await project.yarn(command)).code).toBe(1);
  expect(await project.output(`a`)).toBe(`a\n`);
});

test(`a task's services name the plugin that they need`, async () => {
  const project = await makeProject({...MANIFEST, tasks: {e2e: {services: [`nap`], run: `a`}}}, {bundles: [`tasks`]});

  expect(await project.yarn(`e2e`)).toMatchObject({code: 1, stderr: expect.stringContaining(`tasks.e2e.services: services need Skein's background-scripts plugin`)});
});

test(`a project's own scripts named tasks and bg still run, and "yarn skein" reaches Skein`, async () => {
  const project = await makeProject({...MANIFEST, scripts: {a: `echo a`, tasks: `echo mine`, bg: `echo mine`}});

  expect(await project.output(`tasks run --anything`)).toBe(`mine run --anything\n`);
  expect(await project.output(`bg --help`)).toBe(`mine --help\n`);
  expect(await project.output(`bg`)).toBe(`mine\n`);
  expect(await project.output(`skein tasks run all`)).toBe(`[a] a\n`);
  expect(await project.output(`all`)).toBe(`[a] a\n`);
});

test(`a dependency's binary named tasks, and a script named skein, run as they do without Skein`, async () => {
  const tool = {name: `tool`, version: `1.0.0`, bin: {tasks: `cli.js`}, contents: {'cli.js': `console.log('tool', process.argv[2]);`}};
  const project = await makeProject({dependencies: {tool: `1.0.0`}, scripts: {skein: `echo mine`}}, {packages: [tool], bundles: [`tasks`, `peers`]});

  expect(await Promise.all([`tasks list`, `skein`, `skein x --y`].map(args => project.output(args)))).toEqual([`tool list\n`, `mine\n`, `mine x --y\n`]);

  project.editManifest({scripts: {}});
  expect(await project.output(`skein`)).toContain(`peers, tasks`);
  expect(await project.yarn(`skein task`)).toEqual({code: 1, stdout: ``, stderr: `Error: "yarn skein" takes one of these commands: peers, tasks. Did you mean "tasks"?\n`});
});

test(`yarn needs-install stays Skein's command beside the library's binary`, async () => {
  const library = {name: `@yarn-skein/install-state`, version: `1.0.0`, bin: {'needs-install': `cli.js`}, contents: {'cli.js': `console.log('binary');`}};
  const project = await makeProject({dependencies: {[library.name]: `1.0.0`}}, {packages: [library]});

  expect([await project.output(`needs-install`), await project.output(`run needs-install`)]).toEqual([``, `binary\n`]);
});

test(`a mistyped command or flag gets a plain error, and each command's help has examples`, async () => {
  const project = await makeProject(MANIFEST);

  expect((await project.yarn(`bg stauts`)).stderr).toContain(`Did you mean "status"?`);
  expect((await project.yarn(`tasks run all -j 0`)).stderr).toBe(`Error: --jobs takes a whole number of at least 1, but got "0".\n`);

  for (const command of [`tasks run`, `tasks list`, `bg start`, `bg stop`, `bg restart`, `bg status`, `bg logs`, `scripts extract`, `scripts inline`, `workspaces foreach`])
    expect(await project.output(`${command} --help`)).toMatch(new RegExp(`Examples[^]*yarn ${command}`));
});

test(`the packed tarball imports the all-in-one bundle through npx`, async () => {
  const project = await makeBareProject(MANIFEST);
  const folder = makeFolder();

  // Packed from a copy, as packing the checkout would rebuild the bundles that other tests are using.
  const manifest = {...JSON.parse(fs.readFileSync(path.join(ROOT, `package.json`), `utf8`)), scripts: {}};
  for (const entry of [`dist`, `scripts`])
    fs.cpSync(path.join(ROOT, entry), path.join(folder, entry), {recursive: true});
  fs.writeFileSync(path.join(folder, `package.json`), JSON.stringify(manifest));

  const env = {...getCleanEnvironment(), npm_config_cache: path.join(folder, `cache`), npm_config_offline: `true`, npm_config_update_notifier: `false`};
  const tarball = execSync(`npm pack --silent`, {cwd: folder, env, encoding: `utf8`}).trim();

  fs.renameSync(path.join(folder, tarball), project.path(tarball));
  expect(execSync(`npx --yes ./${tarball}`, {cwd: project.root, env, encoding: `utf8`})).toContain(`Imported @yarnpkg/plugin-skein in`);

  expect(await project.output(`all`)).toBe(`[a] a\n`);
  expect(project.read(`.yarnrc.yml`)).not.toContain(`_npx`);
});

test(`the installer imports only the plugins that are named, from any folder of the project, any number of times`, async () => {
  const project = await makeBareProject(MANIFEST);
  project.write(`src/file`, ``);

  expect((await install(project.path(`src`), [`tasks`])).stdout).toContain(`Imported`);
  expect((await install(project.root, [`tasks`])).stdout).toContain(`Updated`);

  expect(project.read(`.yarnrc.yml`).match(/path: .*/g)).toEqual([`path: .yarn/plugins/@yarnpkg/plugin-skein-tasks.cjs`]);
  expect(await runInstaller(project.root, [`nope`])).toMatchObject({code: 1, stderr: expect.stringContaining(`background-scripts, importable-scripts`)});
});

test(`the installer also upgrades the bundles that aren't named, and warns of a copy that is elsewhere`, async () => {
  const project = await makeBareProject(MANIFEST, {install: false});
  const single = `.yarn/plugins/@yarnpkg/plugin-skein-tasks.cjs`;

  project.write(single, `module.exports = {name: 'old', factory: () => ({})};`);
  project.write(`vendor/plugin-skein-peers.js`, `module.exports = {name: 'vendored', factory: () => ({})};`);
  project.editSettings({plugins: [single, `vendor/plugin-skein-peers.js`]});

  const {stdout, stderr} = await install(project.root, [`nohoist`]);

  expect(stdout).toMatch(/^Imported @yarnpkg\/plugin-skein-nohoist .*\nUpdated @yarnpkg\/plugin-skein-tasks .*\n$/);
  expect(stderr).toContain(`${project.path(`vendor/plugin-skein-peers.js`)} wasn't upgraded`);
  expect(project.read(single) === fs.readFileSync(getBundle(`tasks`), `utf8`)).toBe(true);
});

test(`an upgrade that Yarn refuses leaves the old bundle and the settings`, async () => {
  const project = await makeBareProject(MANIFEST, {install: false});
  const single = `.yarn/plugins/@yarnpkg/plugin-skein-tasks.cjs`;

  project.write(single, `module.exports = {name: 'old', factory: () => ({configuration: {old: {type: 'STRING', default: null}}})};`);
  project.editSettings({plugins: [single], old: `value`});

  const before = [project.read(single), project.read(`.yarnrc.yml`)];

  expect(await runInstaller(project.root, [`tasks`])).toMatchObject({code: 1, stderr: expect.stringMatching(/^Yarn couldn't import[^]*: old\b/)});
  expect([project.read(single), project.read(`.yarnrc.yml`)]).toEqual(before);
});

test(`the installer changes nothing in .yarnrc.yml but its plugins`, async () => {
  const project = await makeBareProject(MANIFEST);

  const [before, after] = [`\uFEFF# Ours, é\r\nyarnPath: ${JSON.stringify(project.release)}   # pinned\r\n`, `\r\n# Last\r\nenableTimers: false`];
  project.write(`.yarnrc.yml`, before);

  await install(project.root, [`tasks`]);
  project.write(`.yarnrc.yml`, project.read(`.yarnrc.yml`) + after);
  await install(project.root, [`peers`]);

  const text = project.read(`.yarnrc.yml`);

  expect([text.slice(0, before.length), text.slice(-after.length), /[^\r]\n/.test(text)]).toEqual([before, after, false]);
  expect(await project.output(`plugin runtime`)).toMatch(/plugin-skein-tasks[^]*plugin-skein-peers|plugin-skein-peers[^]*plugin-skein-tasks/);
});

test(`the installer keeps Yarn's rewrite of a .yarnrc.yml in flow style`, async () => {
  const project = await makeBareProject(MANIFEST);
  project.write(`.yarnrc.yml`, `{yarnPath: ${JSON.stringify(project.release)}}\n`);

  expect((await install(project.root, [`tasks`])).stderr).toContain(`without its comments and layout`);
  expect(await project.output(`all`)).toBe(`[a] a\n`);
});

/** Each gives the files that name a release, and the variables that they need. */
const YARN_PATH_SPELLINGS = {
  'a quoted key, a folded value and quoted plugins': release => [{'.yarnrc.yml': `---\n"plugins": []\n'yarnPath': >-\n  ${release}\n`}],
  'an indented file with an alias': release => [{'.yarnrc.yml': `  initScope: &path ${release}\n  ? yarnPath\n  : *path\n...\n`}],
  'the file of a parent folder': release => [{'../.yarnrc.yml': `yarnPath: yarn.cjs\n`, '../yarn.cjs': fs.readFileSync(release, `utf8`)}],
  'a file of another name': release => [{'yarn.yml': `yarnPath: ${release}\n`}, {YARN_RC_FILENAME: `yarn.yml`}],
  'the environment': release => [{}, {YARN_YARN_PATH: release}],
};

test.each(Object.keys(YARN_PATH_SPELLINGS))(`before the first install, the installer finds yarnPath in %s`, async spelling => {
  const project = await makeProject(MANIFEST, {bundles: [], install: false});
  const [files, env = {}] = YARN_PATH_SPELLINGS[spelling](project.release);

  project.remove(`.yarnrc.yml`);
  project.remove(`yarn.lock`);
  for (const [file, content] of Object.entries(files))
    project.write(file, content);

  await install(project.root, [`tasks`], env);

  expect(await project.output(`plugin runtime`, {env})).toContain(`@yarnpkg/plugin-skein-tasks`);
  expect(project.read(env.YARN_RC_FILENAME ?? `.yarnrc.yml`).match(/plugins"?:/g)).toHaveLength(1);
});

test(`the installer names a .yarnrc.yml that isn't YAML, and a yarnPath that leads nowhere`, async () => {
  const project = await makeProject(MANIFEST, {bundles: [], install: false});

  for (const [text, culprit] of [[`{yarnPath: a\n`, `.yarnrc.yml`], [`yarnPath: gone.cjs\n`, `gone.cjs`]]) {
    project.write(`.yarnrc.yml`, text);
    const {code, stderr} = await runInstaller(project.root);

    expect([code, stderr.trim().split(`\n`)]).toEqual([1, [expect.stringContaining(project.path(culprit))]]);
    expect([project.read(`.yarnrc.yml`), project.exists(`.yarn`)]).toEqual([text, false]);
  }
});

test(`outside a Yarn 4 project the installer says what to do, and writes nothing`, async () => {
  const folder = makeFolder();
  fs.writeFileSync(path.join(folder, `package.json`), `{}`);

  expect(await runInstaller(folder)).toMatchObject({code: 1, stderr: expect.stringContaining(`yarn set version stable`)});
  expect(fs.readdirSync(folder)).toEqual([`package.json`]);
});

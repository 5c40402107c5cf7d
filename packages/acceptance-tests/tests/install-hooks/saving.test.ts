import fs from 'fs';

import {LINKERS, makeFolder, makeProject, on, readFiles} from '../rig';

import {checkOut, HIT, LOCAL, makeCachedProject, MISS, observe} from './setUp';

/** Where a file of a package that is on disk under every linker really is. */
function findBuiltFile(project, name) {
  return Object.keys(readFiles(project.root)).find(file => /built/.test(file.slice(0, -name.length)) && file.endsWith(`/${name}`));
}

function addDependency(project, name) {
  project.editManifest({dependencies: {...JSON.parse(project.read(`package.json`)).dependencies, [name]: `1.0.0`}});
}

test.each(LINKERS)(`a %s tree that was there before is only saved if it's untouched, and "save" makes a clean one`, async linker => {
  const project = await makeCachedProject(linker, {workspaces: {a: {dependencies: {built: `1.0.0`}}}});
  await project.output(`install`);

  project.write(`node_modules/.cache/tool`, ``);

  if (linker !== `pnpm`)
    expect(await project.output(`install`)).not.toContain(`Install cache`);

  addDependency(project, `greeter-user`);
  expect(await observe(project, `install`)).toMatchObject({output: expect.stringMatching(MISS), builds: []});

  const checkout = checkOut(project);
  expect(await observe(checkout)).toMatchObject({output: expect.stringMatching(HIT), builds: []});

  const edited = findBuiltFile(checkout, `built.txt`);
  checkout.write(edited, `DEBUG!\n`);
  checkout.editManifest({dependencies: on(`a`)});

  expect(await checkout.output(`install`)).toContain(`nothing saved, as ${edited} has changed since it was installed; "yarn install-cache save"`);
  expect(checkout.read(edited)).toBe(`DEBUG!\n`);

  expect(await observe(checkout, `install-cache save`)).toMatchObject({output: expect.stringMatching(MISS), builds: [`built`]});

  const last = checkOut(checkout);
  expect([await last.output(`install`), last.read(edited)]).toEqual([expect.stringMatching(HIT), `output\n`]);
  expect(readFiles(last.root, LOCAL)).toEqual(readFiles(checkout.root, LOCAL));
});

test(`old output isn't saved as an unbuilt tree, nor is a tree of unknown origin`, async () => {
  const project = await makeCachedProject(`node-modules`);
  await project.output(`install`);

  expect(await project.output(`install --mode=skip-build`)).toMatch(/nothing saved, as \S+ holds the output of an earlier build/);
  expect(await project.output(`workspaces focus a`)).toContain(`nothing saved, as the tree was there before and may have been changed`);

  project.write(`node_modules/mine/index.js`, ``);
  expect([await project.output(`install-cache save --focus a --production`), project.exists(`node_modules/mine`)]).toEqual([expect.stringMatching(MISS), true]);

  const checkout = checkOut(project);
  expect([await checkout.output(`workspaces focus a --production`), checkout.exists(`node_modules/mine`)]).toEqual([expect.stringMatching(HIT), false]);

  const failed = await checkout.yarn(`install-cache save`, {env: {BUILD_LOG: checkout.root}});
  expect(failed).toMatchObject({code: 1, stdout: expect.stringContaining(`nothing saved, as the install has failed`)});

  const refused = await project.yarn(`install-cache save`, {env: {YARN_INSTALL_CACHE_READ_ONLY: `1`}});
  expect(refused).toMatchObject({code: 1, stdout: ``, stderr: expect.stringContaining(`The cache is read-only here`)});
});

test(`a hit leaves the same files of the user's as a normal install`, async () => {
  const project = await makeCachedProject(`node-modules`);
  await project.output(`install`);

  const [manifest, lockfile] = [project.read(`package.json`), project.read(`yarn.lock`)];
  const fork = makeFolder();

  await project.output(`add greeter-user`);

  for (const file of [`alias/index.js`, `@scope/mine/index.js`, `notes.txt`, `.bin/mine`, `built/node_modules/.cache/data`])
    project.write(`node_modules/${file}`, `mine`);

  project.write(`packages/a/node_modules/alias/index.js`, `mine`);
  project.remove(`node_modules/greeter`);
  fs.symlinkSync(fork, project.path(`node_modules/greeter`));
  fs.writeFileSync(`${fork}/greet.cjs`, ``);

  project.write(`package.json`, manifest);
  project.write(`yarn.lock`, lockfile);

  const twin = project.copy();
  await twin.output(`install --mode=skip-build`, {env: {YARN_INSTALL_CACHE: ``}});

  expect(await project.output(`install`)).toMatch(HIT);

  const files = readFiles(project.root, LOCAL);
  expect(files).toEqual(readFiles(twin.root, LOCAL));
  expect([files[`node_modules/greeter`], project.read(`node_modules/.bin/mine`), project.exists(`node_modules/greeter-user`)]).toEqual([fork, `mine`, false]);
});

const PIN_PLUGIN = `module.exports = {name: 'pin', factory: require => ({hooks: {
  reduceDependency: async (dependency, project, parent) => dependency.name === 'greeter' && parent.name === 'root'
    ? require('@yarnpkg/core').structUtils.makeDescriptor(dependency, 'npm:' + process.env.PINNED)
    : dependency,
}})};`;

test.each([
  [`changes the lockfile`, {}],
  [`picks another version that is in the lockfile`, {one: `npm:greeter@1.0.0`, two: `npm:greeter@2.0.0`}],
])(`there is no hit when another plugin %s`, async (_, aliases) => {
  const project = await makeProject({dependencies: {greeter: `*`}}, {
    install: false,
    bundles: [`install-hooks`],
    plugins: [`./pin.cjs`],
    settings: {nodeLinker: `node-modules`, installCache: makeFolder()},
    workspaces: Object.fromEntries(Object.entries(aliases).map(([name, range]) => [name, {dependencies: {greeter: range.split(`@`)[1]}}])),
    files: {'pin.cjs': PIN_PLUGIN},
  });

  expect(await project.output(`install`, {env: {PINNED: `1.0.0`}})).toMatch(MISS);

  const checkout = checkOut(project);
  expect(await checkout.output(`install`, {env: {PINNED: `2.0.0`}})).toMatch(MISS);
  expect(checkout.read(`node_modules/greeter/package.json`)).toContain(`"2.0.0"`);
});

const PARTIAL_PLUGIN = `module.exports = {name: 'partial', factory: require => {
  const {Cache, Configuration, Project} = require('@yarnpkg/core');

  return {commands: [class extends require('@yarnpkg/cli').BaseCommand {
    static paths = [['partial']];

    async execute() {
      const configuration = await Configuration.find(this.context.cwd, this.context.plugins);
      const {project} = await Project.find(configuration, this.context.cwd);

      project.topLevelWorkspace.manifest.devDependencies.clear();
      return await project.installWithNewReport({stdout: this.context.stdout}, {cache: await Cache.find(configuration), persistProject: false});
    }
  }]};
}};`;

test(`a command that is unknown neither saves nor restores, and one that comes through --cwd is known`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}, devDependencies: {'greeter-user': `1.0.0`}}, {
    install: false,
    bundles: [`install-hooks`],
    plugins: [`./partial.cjs`],
    settings: {nodeLinker: `node-modules`, installCache: makeFolder()},
    files: {'partial.cjs': PARTIAL_PLUGIN},
  });

  const run = async args => {
    const checkout = checkOut(project);
    const output = await (args[0] === `partial` ? checkout.output(args) : checkout.output([`--cwd`, checkout.root, ...args], {cwd: `..`}));

    return [output.match(/Install cache[^:]*/g), checkout.exists(`node_modules/greeter-user`)];
  };

  await project.output(`install --mode=update-lockfile`);

  expect(await run([`partial`])).toEqual([[`Install cache not used`], false]);
  expect(await run([`workspaces`, `focus`, `--production`])).toEqual([[`Install cache miss`], false]);
  expect(await run([`install`])).toEqual([[`Install cache miss`], true]);
  expect(await run([`partial`])).toEqual([[`Install cache not used`], false]);
});

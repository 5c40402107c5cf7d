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

test(`what Yarn spares of a folder that it takes over isn't saved`, async () => {
  const stray = `node_modules/greeter/node_modules/stray/index.js`;
  const project = await makeProject({dependencies: {}}, {settings: {nodeLinker: `node-modules`, installCache: makeFolder()}, workspaces: {a: {}}});

  project.write(stray, ``);
  addDependency(project, `greeter`);
  expect([await project.output(`install`), project.exists(stray)]).toEqual([expect.stringMatching(MISS), true]);

  const checkout = checkOut(project);
  expect([await checkout.output(`install`), checkout.exists(stray)]).toEqual([expect.stringMatching(HIT), false]);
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

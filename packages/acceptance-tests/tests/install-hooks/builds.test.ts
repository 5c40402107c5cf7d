import fs from 'fs';
import path from 'path';

import {makeFolder, readFiles, YARN_RELEASES} from '../rig';

import {checkOut, HIT, INSTALLED, listRebuilt, LOCAL, makeBuildingProject, MISS, observe, withScript} from './setUp';

const withCommand = (name, command, contents) => ({name, version: `1.0.0`, scripts: {postinstall: `echo ${name} >> "$BUILD_LOG" && ${command}`}, contents});

/** The files of a clean install of a checkout, at the checkout's own path. */
async function readCleanInstall(checkout, written, options = {}) {
  for (const name of fs.readdirSync(checkout.root).filter(name => INSTALLED.test(name) || written.includes(name)))
    checkout.remove(name);

  await checkout.output(`install`, {env: {...options.env, YARN_INSTALL_CACHE: ``}});
  return readFiles(checkout.root, LOCAL);
}

// Each linker and each Yarn comes once.
describe.each(Object.keys(YARN_RELEASES).map((yarn, index) => [yarn, [`pnpm`, `pnp`, `node-modules`][index]]))(`Yarn %s`, (yarn, nodeLinker) => {
  test(`under ${nodeLinker}, a build is only reused if it's a function of its package`, async () => {
    const project = await makeBuildingProject([
      withScript(`pure`, `fs.writeFileSync('out', require('greeter/package.json').version)`, {dependencies: {greeter: `1.0.0`}}),
      withScript(`reader`, `fs.appendFileSync('out', fs.readFileSync(root + '/schema'))`),
      withScript(`writer`, `fs.promises.writeFile(root + '/pre-commit', '')`),
      withScript(`here`, `fs.appendFileSync('out', __filename)`),
    ], {yarn, settings: {nodeLinker}, files: {schema: `one`}});

    expect(await project.output(`install`)).toMatch(MISS);

    const checkout = checkOut(project);
    checkout.write(`schema`, `two`);
    checkout.remove(`pre-commit`);

    const {output, builds} = await observe(checkout);

    expect([output, builds]).toEqual([expect.stringMatching(HIT), [`here`, `reader`, `writer`]]);
    expect(listRebuilt(output)).toEqual({
      here: `its output holds the old path of the project`,
      reader: `it reads schema`,
      writer: `it writes pre-commit`,
    });

    expect(readFiles(checkout.root, LOCAL)).toEqual(await readCleanInstall(checkout, [`pre-commit`]));
  });
});

test(`whichever way a build reaches beyond its package, it runs again`, async () => {
  const home = makeFolder();
  fs.writeFileSync(path.join(home, `browser`), ``);

  const expectations = [
    [withCommand(`redirected`, `cat < $PROJECT_CWD/schema > out`), `it reads schema`],
    [withCommand(`copied`, `cd ../.. && cp schema node_modules/copied/out`), expect.stringMatching(/^it (reads|writes)/)],
    [withCommand(`scripted`, `sh build.sh`, {'build.sh': `cp "$PROJECT_CWD/schema" out`}), `it runs sh, which can't be watched`],
    [withCommand(`computed`, `echo > $(echo out)`), `its command line can't be followed`],
    [withCommand(`imported`, `node build.mjs`, {'build.mjs': `await import(process.env.PROJECT_CWD + '/config.mjs');`}), `it reads config.mjs`],
    [{...withCommand(`nested`, ``), scripts: {postinstall: `yarn run inner`, inner: `echo nested >> "$BUILD_LOG"`}}, expect.stringMatching(/^it /)],
    [withScript(`required`, `require(root + '/package.json')`), `it reads package.json`],
    [withScript(`spawned`, `require('child_process').execSync('cat "$PROJECT_CWD/schema" > out')`), `it reads schema`],
    [withScript(`escaped`, `require('child_process').spawnSync(process.execPath, ['-e', '0'], {env: {}})`), `it runs node, which can't be watched`],
    [withScript(`listed`, `fs.readdirSync(root)`), `it reads .`],
    [withScript(`hidden`, `fs.mkdirSync('../.client'); fs.writeFileSync('../.client/index.js', '')`), `it writes node_modules/.client`],
    [withScript(`downloaded`, `fs.existsSync(require('os').homedir() + '/browser')`), `it reads ~/browser`],
    [withScript(`dependent`, `require('hidden/package.json')`, {dependencies: {hidden: `1.0.0`}}), `it uses hidden, which is built again`],
    [withCommand(`meddler`, `sh build.sh`, {'build.sh': `until test -e ../victim/began; do sleep 0.01; done; touch ../victim/meddled`}), `it runs sh, which can't be watched`],
    [withScript(`victim`, `fs.writeFileSync('began', ''); const poll = () => fs.existsSync('meddled') || setTimeout(poll, 10); poll()`), `another build changes it`],
    [withScript(`failed`, `process.exit(1)`), `it failed`],
    [withScript(`@named/one`, ``), `installCacheRebuild names it`],
  ];

  const reused = [
    withCommand(`shuffled`, `mkdir -p lib && cp package.json lib/a && mv lib/a lib/b 2> /dev/null`),
    withScript(`scratched`, `const folder = fs.mkdtempSync(require('os').tmpdir() + '/'); fs.writeFileSync(folder + '/a', ''); fs.rmSync(folder, {recursive: true})`),
    withScript(`forked`, `require('child_process').execFileSync(process.execPath, ['-e', 'fs.writeFileSync("out", "")'])`),
  ];

  const project = await makeBuildingProject([...expectations.map(([pkg]) => pkg), ...reused], {
    bundles: [`skein`],
    manifest: {dependenciesMeta: {failed: {optional: true}}},
    settings: {installCacheRebuild: [`@named/*`]},
    files: {'schema': ``, 'config.mjs': ``},
  });

  project.env.HOME = home;
  expect(await project.output(`install`)).toMatch(MISS);

  const {output, builds} = await observe(checkOut(project));

  expect(listRebuilt(output)).toEqual(Object.fromEntries(expectations.map(([{name}, reason]) => [name, reason])));
  expect(builds).toEqual(expectations.map(([{name}]) => name).sort());
});

test(`a build is reused wherever its path, its variables and the files that it missed are the same`, async () => {
  const project = await makeBuildingProject([
    withScript(`here`, `fs.symlinkSync(__filename, 'link')`),
    withScript(`flavoured`, `fs.appendFileSync('out', process.env.FLAVOUR); Object.entries(process.env)`),
    withScript(`curious`, `fs.appendFileSync('out', String(fs.existsSync(root + '/.toolrc')))`),
  ]);

  project.env.FLAVOUR = `a-secret`;
  await project.output(`install`);
  project.remove(`node_modules`);

  expect(await observe(project, `install`, {env: {UNRELATED: `1`}})).toMatchObject({output: expect.stringMatching(HIT), builds: []});

  project.remove(`node_modules`);
  project.write(`.toolrc`, ``);

  const options = {env: {FLAVOUR: `other`}};
  expect(listRebuilt(await project.output(`install`, options))).toEqual({curious: `it reads .toolrc`, flavoured: `it reads $FLAVOUR, which differs`});
  expect(readFiles(project.root, LOCAL)).toEqual(await readCleanInstall(project, [], options));
});

test(`what a workspace's script does to the tree isn't saved, even beside a build or before one`, async () => {
  const patch = `test ! -e fix || cp fix ../../node_modules/slow/index.js && cp fix ../../node_modules/late/index.js || true`;
  const copyIndex = `fs.copyFileSync('index.js', 'out')`;

  const project = await makeBuildingProject([
    withScript(`slow`, copyIndex),
    withScript(`late`, copyIndex, {dependencies: {slow: `1.0.0`}}),
  ], {workspaces: {patcher: {scripts: {postinstall: patch}}}, files: {'packages/patcher/fix': `patched`}});

  expect([await project.output(`install`), project.read(`node_modules/late/out`)]).toEqual([expect.stringMatching(MISS), `patched`]);

  const checkout = checkOut(project);
  checkout.remove(`packages/patcher/fix`);

  expect(listRebuilt(await checkout.output(`install`))).toEqual({late: `a workspace's script runs before it`});
  expect([`slow/index.js`, `slow/out`, `late/index.js`, `late/out`].map(file => checkout.read(`node_modules/${file}`))).toEqual([``, ``, ``, ``]);
});

import fs from 'fs';
import path from 'path';
import * as tar from 'tar';
import zlib from 'zlib';

import {LINKERS, makeFolder, makeProject, on, parseLines, readFiles, YARN_RELEASES, YARNS} from '../rig';

import {checkOut, expectFallback, HIT, LOCAL, makeCachedProject, MISS, observe} from './setUp';

const listArchives = ({cache}) => fs.readdirSync(cache).filter(name => name !== `.gitignore`).map(name => path.join(cache, name));

describe.each(YARNS)(`Yarn %s`, yarn => {
  test.each(LINKERS)(`a hit restores a %s tree at another path, and fetches and rebuilds nothing`, async linker => {
    const project = await makeCachedProject(linker, {yarn, folder: `a b $é'`, settings: {postInstallScript: `greet $SKEIN_TREE_CHANGED`}});
    expect(await observe(project, `install`)).toMatchObject({output: expect.stringMatching(MISS), builds: [`a`, `built`, `peered`]});

    const checkout = checkOut(project);
    const hit = await observe(checkout);

    expect(hit).toEqual({output: expect.stringMatching(HIT), builds: [`a`], requests: []});
    expect(hit.output).toContain(`hello from greeter 1 true`);
    expect(hit.output).not.toMatch(/replaced|on trust/);
    expect(hit.output.match(/.*must be built/g)).toEqual([expect.stringContaining(`a@workspace`)]);

    expect(readFiles(checkout.root, LOCAL)).toEqual(readFiles(project.root, LOCAL));

    project.remove(`.`);
    expect(await checkout.output(`greet`, {cwd: `packages/a`})).toBe(`hello from greeter 2\n`);
    expect(await checkout.output(`needs-install --deep`)).toBe(``);

    const next = await observe(checkout);
    expect([next.builds, next.output.includes(`Install cache`)]).toEqual([[], false]);
  });
});

test(`a hit replaces an older tree, keeps tools' caches, and shares no file with the cache`, async () => {
  const project = await makeCachedProject(`node-modules`, {files: {
    'node_modules/.cache/tool': `old`,
    'vendor/gate/package.json': {name: `gate`, dependencies: {greeter: `2.0.0`}},
  }});

  project.editManifest({dependencies: {gate: `portal:./vendor/gate`, greeter: `1.0.0`}});
  await project.output(`install`);

  const [manifest, lockfile] = [project.read(`package.json`), project.read(`yarn.lock`)];
  project.write(`node_modules/.cache/tool`, `new`);

  const state = /^\.yarn$/;
  const files = readFiles(project.root, state);

  for (let round = 0; round < 2; round++) {
    expect(await project.output(`add greeter-user greeter@2.0.0`)).not.toContain(`Install cache`);
    project.write(`node_modules/built/built.txt`, `edited`);

    project.write(`package.json`, manifest);
    project.write(`yarn.lock`, lockfile);

    expect(await project.output(`install`)).toMatch(/hit: restored[^]*have been replaced, along with any edits in them/);
    expect(readFiles(project.root, state)).toEqual(files);
  }
});

test(`a hit keeps what a normal install would, clears former workspaces, and makes workspaces' binaries work`, async () => {
  const project = await makeProject({dependencies: {...on(`cli`), greeter: `1.0.0`}}, {
    install: false,
    bundles: [`install-hooks`],
    settings: {nodeLinker: `node-modules`, installCache: makeFolder()},
    workspaces: {cli: {bin: {cli: `cli.js`, later: `later.js`}}},
    files: {'packages/cli/cli.js': ``},
  });

  await project.output(`install`, {env: {YARN_INSTALL_CACHE: ``}});
  const lockfile = project.read(`yarn.lock`);

  project.write(`node_modules/@mine/README`, ``);
  fs.symlinkSync(project.root, project.path(`node_modules/@mine/link`));
  project.remove(`node_modules/greeter`);
  expect(await project.output(`install`)).toMatch(MISS);

  const checkout = checkOut(project);
  fs.chmodSync(checkout.path(`packages/cli/cli.js`), 0o644);

  expect([await checkout.output(`install`), checkout.exists(`node_modules/@mine/link`)]).toEqual([expect.stringMatching(HIT), false]);
  expect(fs.statSync(checkout.path(`node_modules/.bin/cli`)).mode & 0o111).toBe(0o111);

  project.write(`packages/extra/package.json`, {dependencies: {greeter: `2.0.0`}});
  await project.output(`install`);

  project.write(`node_modules/.mine/data`, ``);
  project.write(`yarn.lock`, lockfile);
  project.remove(`packages/extra/package.json`);

  expect(await project.output(`install`)).toMatch(HIT);
  expect([`node_modules/.mine/data`, `node_modules/@mine/link`, `packages/extra/node_modules`].map(file => project.exists(file))).toEqual([true, true, false]);

  project.write(`packages/cli/later.js`, ``);
  project.remove(`node_modules`);
  expect([await project.output(`install`), project.exists(`node_modules/.bin/later`)]).toEqual([expect.stringMatching(MISS), true]);
});

test(`a tree that another package manager has touched isn't saved`, async () => {
  const project = await makeCachedProject(`node-modules`, {bundles: [`install-hooks`]});

  await project.output(`install`, {env: {YARN_INSTALL_CACHE: ``}});
  project.write(`node_modules/.package-lock.json`, {});

  expect([await project.output(`install`), fs.existsSync(project.cache)]).toEqual([expect.stringContaining(`nothing saved, as npm has installed over`), false]);
});

test(`a focus has a key and an archive of its own`, async () => {
  const project = await makeCachedProject(`node-modules`);
  await project.output(`install`);

  expect(await project.output(`workspaces focus a --production`)).toMatch(MISS);
  expect(listArchives(project)).toContain(path.join(project.cache, `${(await project.output(`install-cache key --focus a --production`)).trim()}.tgz`));

  const checkout = checkOut(project);
  expect([await checkout.output(`workspaces focus --production`, {cwd: `packages/a`}), checkout.exists(`node_modules/@scope`)]).toEqual([expect.stringMatching(HIT), false]);
  expect([await checkout.output(`install`), checkout.exists(`node_modules/@scope`)]).toEqual([expect.stringMatching(HIT), true]);

  checkout.editManifest({dependencies: {'greeter': `2.0.0`, 'greeter-user': `*`}}, `packages/a`);
  expect([await checkout.output(`workspaces focus a`), listArchives(project).length]).toEqual([expect.stringContaining(`yarn.lock is out of date`), 2]);
});

test(`the key follows what shapes the tree, and nothing else`, async () => {
  const project = await makeProject({version: `1.0.0`}, {bundles: [`install-hooks`], files: {
    'sub/.yarnrc.yml': `pnpMode: loose\n`,
    'abi.cjs': `Object.defineProperty(process.versions, 'modules', {value: '1'});`,
    'cpu.cjs': `Object.defineProperty(process, 'arch', {value: 'mips'});`,
  }});

  const getKey = (flags = ``, env = {}) => project.output(`install-cache key ${flags}`.trim(), {env});
  const key = await getKey();

  const others = await Promise.all([
    getKey(`--production`),
    getKey(`--mode=skip-build`),
    project.output(`install-cache key`, {cwd: `sub`}),
    getKey(``, {YARN_NODE_LINKER: `pnpm`}),
    getKey(``, {NODE_OPTIONS: `-r ./abi.cjs`}),
    getKey(``, {NODE_OPTIONS: `-r ./cpu.cjs`}),
    Object.assign(project.copy(), {release: YARN_RELEASES[project.release === YARN_RELEASES[`4.5.3`] ? `4.0.2` : `4.5.3`]}).output(`install-cache key`),
  ]);

  expect(new Set([key, ...others]).size).toBe(8);

  project.editManifest({version: `2.0.0`, description: `new`});
  expect(await getKey(``, {YARN_GLOBAL_FOLDER: project.path(`elsewhere`)})).toBe(key);

  project.editManifest({bin: `root.js`});
  expect(await getKey()).not.toBe(key);
});

test(`a damaged or hostile archive gives one warning and a normal install, which replaces it`, async () => {
  const project = await makeCachedProject(`node-modules`, {bundles: [`install-hooks`]});
  await project.output(`install`);

  const [archive] = listArchives(project);
  const good = fs.readFileSync(archive);
  const plain = zlib.gunzipSync(good);

  const indexEnd = 512 + Math.ceil(new tar.Header(plain).size / 512) * 512;
  const entry = (name, type = `File`, linkpath = undefined) => {
    const header = new tar.Header({path: name, type, linkpath, size: 0, mode: 0o755});
    header.encode();
    return header.block;
  };

  const withEntries = (...entries) => zlib.gzipSync(Buffer.concat([plain.subarray(0, indexEnd), entry(`tree-node_modules`, `Directory`), ...entries]));
  const flipped = Buffer.from(good);
  flipped[good.length - 6] ^= 1;

  for (const [content, warning] of [
    [good.subarray(0, good.length >> 1), /unexpected end/],
    [flipped, /incorrect data check/],
    [withEntries(), /cut short/],
    [withEntries(entry(`tree-node_modules/../../../../escaped`)), /lies outside/],
    [withEntries(entry(`tree-node_modules/link`, `SymbolicLink`, `../../../..`), entry(`tree-node_modules/link/escaped`)), /lies outside/],
    [withEntries(entry(`tree-..%2Fescaped`, `Directory`)), /lies outside/],
    [zlib.gzipSync(Buffer.from(plain.toString(`latin1`).replace(`"version":1`, `"version":9`), `latin1`)), /format version is 9/],
  ]) {
    fs.writeFileSync(archive, content);

    const checkout = checkOut(project);
    expect(await expectFallback(checkout, warning)).toMatch(MISS);
    expect([checkout.exists(`../escaped`), checkout.exists(`.yarn/restoring`)]).toEqual([false, false]);
  }

  expect(await checkOut(project).output(`install`)).toMatch(HIT);
});

test(`a cache that can't be written, is too small or is misconfigured gives one warning`, async () => {
  const project = await makeCachedProject(`pnp`, {bundles: [`install-hooks`], files: {file: ``}});
  await project.output(`install --mode=update-lockfile`);

  await expectFallback(checkOut(project), /couldn't be saved.*ENOTDIR/, {env: {YARN_INSTALL_CACHE: `file/cache`}});
  await expectFallback(checkOut(project), /larger than installCacheMaxSize/, {env: {YARN_INSTALL_CACHE_MAX_SIZE: `1KB`}});
  await expectFallback(checkOut(project), /installCache: expected a folder, or/, {env: {YARN_INSTALL_CACHE: `s3://bucket`}});

  expect(await checkOut(project).output(`install`, {env: {YARN_INSTALL_CACHE_READ_ONLY: `1`}})).toContain(`Install cache miss: nothing saved`);
  expect(listArchives(project)).toEqual([]);
});

test(`simultaneous saves leave one sound archive, and a failed install leaves none`, async () => {
  const project = await makeCachedProject(`pnpm`);
  await project.output(`install --mode=update-lockfile`);

  expect((await checkOut(project).yarn(`install`, {env: {BUILD_LOG: project.root}})).code).toBe(1);
  expect(fs.existsSync(project.cache)).toBe(false);

  await Promise.all([1, 2, 3].map(() => checkOut(project).output(`install`)));
  expect([listArchives(project).length, await project.output(`install`)]).toEqual([1, expect.stringMatching(HIT)]);
});

test(`list and prune manage a folder, and each save keeps it under its cap`, async () => {
  const project = await makeProject({}, {bundles: [`install-hooks`], install: false, settings: {installCache: `./trees`, installCacheMaxSize: `25KB`}, workspaces: {a: {}}});

  const add = (name, days) => {
    project.write(`trees/${name}`, `x`.repeat(10_000));
    fs.utimesSync(project.path(`trees/${name}`), new Date(), new Date(Date.now() - days * 86_400_000));
  };

  [1, 2, 3].forEach(days => add(`${`${days}`.repeat(64)}.tgz`, days));
  add(`${`0`.repeat(64)}.${`0`.repeat(36)}.partial`, 1);
  add(`notes.txt`, 9);

  await project.output(`install`, {cwd: `packages/a`});

  const archives = parseLines(await project.output(`install-cache list --json`));
  expect(archives.map(({key, current}) => current || key[0])).toEqual([true, `1`, `2`]);

  expect(await project.output(`install-cache prune --max-days 1.5`)).toMatch(/^Removed 1 archive, .*Kept 2 archives/);
  expect(await project.output(`install-cache list`)).toMatch(/this project\n1{16} .*\n2 archives/);

  await project.output(`install-cache prune --all`);
  expect(fs.readdirSync(project.path(`trees`))).toEqual([`notes.txt`]);
});

// What the release workflow attaches, used as the manual says.
import {createHash} from 'crypto';
import {once} from 'events';
import fs from 'fs';
import http from 'http';
import os from 'os';
import path from 'path';

import {getBundle, getCleanEnvironment, makeFolder, makeProject, onCleanUp, ROOT, RunningProcess} from '../rig';

import {install, makeBareProject, VERSION} from './installer';
import {PLUGINS} from './together';

const MANIFEST = {scripts: {a: `echo a`}, tasks: {all: [`a`]}};
const IMPORTED = `.yarn/plugins/@yarnpkg/plugin-skein.cjs`;
const [INSTALLER, LIBRARY] = [`yarn-skein-${VERSION}.tgz`, `yarn-skein-install-state-${VERSION}.tgz`];

const released = fs.mkdtempSync(path.join(os.tmpdir(), `skein-release-`));

function run(argv, cwd, env = {}) {
  return new RunningProcess(argv, {cwd, env: {...getCleanEnvironment(), npm_config_update_notifier: `false`, ...env}}).result;
}

function release(tag, folder) {
  return run([process.execPath, `scripts/release.mjs`, tag, folder], ROOT);
}

/** Serves the release on loopback. Like GitHub, it answers a download with a redirection. */
async function serveRelease() {
  const server = http.createServer(({url}, response) => {
    if (url.startsWith(`/download/`))
      response.writeHead(302, {location: `/assets/${path.basename(url)}`}).end();
    else
      fs.createReadStream(path.join(released, path.basename(url))).pipe(response);
  });

  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close().closeAllConnections());

  return `http://127.0.0.1:${server.address().port}/download`;
}

beforeAll(async () => {
  expect(await release(`v${VERSION}`, released)).toMatchObject({code: 0});
});

afterAll(() => fs.rmSync(released, {recursive: true}));

test(`a release has every bundle and both packages, each with its checksum`, () => {
  const files = [...[`skein`, ...PLUGINS].map(name => path.basename(getBundle(name))), INSTALLER, LIBRARY].sort();
  const lines = files.map(name => `${createHash(`sha256`).update(fs.readFileSync(path.join(released, name))).digest(`hex`)}  ${name}\n`);

  expect(fs.readdirSync(released).sort()).toEqual([`SHA256SUMS`, ...files]);
  expect(fs.readFileSync(path.join(released, `SHA256SUMS`), `utf8`)).toBe(lines.join(``));
});

test(`a tag that isn't the version, and a folder with other files, are refused`, async () => {
  const folder = makeFolder();

  expect(await release(`v999.0.0`, folder)).toMatchObject({code: 1, stderr: expect.stringContaining(`package.json asks for v${VERSION}`)});
  expect(fs.readdirSync(folder)).toEqual([]);

  fs.writeFileSync(path.join(folder, `notes`), ``);

  expect(await release(`v${VERSION}`, folder)).toMatchObject({code: 1, stderr: expect.stringContaining(`isn't empty`)});
  expect(fs.readdirSync(folder)).toEqual([`notes`]);
});

test(`a bundle is imported from a URL, fetched again when it's missing, and upgraded in place by the installer`, async () => {
  const project = await makeBareProject(MANIFEST);
  const url = `${await serveRelease()}/plugin-skein.js`;

  await project.output([`plugin`, `import`, url]);
  expect(await project.output(`all`)).toBe(`[a] a\n`);

  project.remove(IMPORTED);
  expect(await project.output(`skein --version`)).toMatch(`@yarnpkg/plugin-skein ${VERSION}: `);

  project.write(IMPORTED, `module.exports = {name: 'old', factory: () => ({})};`);

  expect(await install(project.root)).toMatchObject({stdout: expect.stringMatching(/^Updated /), stderr: expect.stringContaining(url)});
  expect(project.read(`.yarnrc.yml`).match(/(path|spec): .*/g)).toEqual([`path: ${IMPORTED}`, `spec: ${IMPORTED}`]);
  expect(await project.output(`all`)).toBe(`[a] a\n`);
});

test(`the package yarn-skein imports Skein through npx, with no network`, async () => {
  const project = await makeBareProject(MANIFEST);
  fs.copyFileSync(path.join(released, INSTALLER), project.path(INSTALLER));

  const result = await run([`npx`, `--yes`, `./${INSTALLER}`], project.root, {npm_config_cache: makeFolder(), npm_config_offline: `true`});

  expect(result).toMatchObject({code: 0, stdout: `Imported @yarnpkg/plugin-skein in ${project.root}\n`});
  expect(await project.output(`all`)).toBe(`[a] a\n`);
});

test(`the library installs with its dependencies, and its binary and its module tell when an install is needed`, async () => {
  const project = await makeProject({dependencies: {'@yarn-skein/install-state': `file:${path.join(released, LIBRARY)}`}}, {
    realRegistry: true,
    settings: {nodeLinker: `node-modules`},
    files: {'check.mjs': `import {assertConsistent} from '@yarn-skein/install-state';\nawait assertConsistent(process.cwd());\n`},
  });

  const check = () => Promise.all([`node_modules/.bin/needs-install`, `check.mjs`].map(file => run([process.execPath, file], project.root, project.env)));

  expect(await check()).toMatchObject([{code: 0}, {code: 0}]);
  expect(project.exists(`node_modules/@yarn-skein/install-state/LICENSE`)).toBe(true);
  expect(Object.keys(JSON.parse(project.read(`node_modules/@yarn-skein/install-state/package.json`)).exports)).toEqual([`.`, `./package.json`]);

  project.editManifest({devDependencies: {absent: `1.0.0`}});
  expect(await check()).toMatchObject(Array(2).fill({code: 1, stderr: expect.stringContaining(`absent`)}));
});

import {execFileSync, spawnSync} from 'child_process';
import {once} from 'events';
import fs from 'fs';
import https from 'https';

import {findFreePort, makeFolder, makeProject, onCleanUp, RunningProcess} from '../rig';

import {checkOut, expectFallback, makeCachedProject, observe} from './setUp';

test(`the real turborepo-remote-cache stores and serves a tree`, async () => {
  const tools = await makeProject({dependencies: {'turborepo-remote-cache': `2.12.0`}}, {realRegistry: true, bundles: [], settings: {nodeLinker: `node-modules`, npmMinimalAgeGate: 0}, yarn: `4.18.1`});
  const [port, storage] = [await findFreePort(), makeFolder()];

  const server = new RunningProcess([process.execPath, tools.path(`node_modules/.bin/turborepo-remote-cache`)], {cwd: tools.root, env: {
    HOST: `127.0.0.1`,
    PORT: `${port}`,
    TURBO_TOKEN: `right`,
    STORAGE_PROVIDER: `local`,
    STORAGE_PATH: storage,
    STORAGE_PATH_USE_TMP_FOLDER: `false`,
  }});

  await server.printed(`Server listening`);

  const project = await makeCachedProject(`node-modules`, {settings: {installCache: `http://127.0.0.1:${port}`, installCacheToken: `right`}});

  expect(await project.output(`install`)).toContain(`Install cache miss: saved`);
  expect(fs.readdirSync(`${storage}/skein`)).toEqual([(await project.output(`install-cache key`)).trim()]);

  expect(await observe(checkOut(project))).toEqual({output: expect.stringContaining(`Install cache hit`), builds: [`a`], requests: []});
  await expectFallback(checkOut(project), /401 Unauthorized/, {env: {YARN_INSTALL_CACHE_TOKEN: `wrong`}});
}, 600_000);

const HAS_OPENSSL = spawnSync(`openssl`, [`version`]).status === 0;

(HAS_OPENSSL ? test : test.skip)(`a server's certificate is checked against Yarn's CA file`, async () => {
  const folder = makeFolder();
  execFileSync(`openssl`, [`req`, `-x509`, `-newkey`, `rsa:2048`, `-nodes`, `-keyout`, `key`, `-out`, `cert`, `-subj`, `/CN=cache`, `-addext`, `subjectAltName=IP:127.0.0.1`], {cwd: folder, stdio: `ignore`});

  const server = https.createServer({key: fs.readFileSync(`${folder}/key`), cert: fs.readFileSync(`${folder}/cert`)}, (request, response) => {
    request.resume().on(`end`, () => response.writeHead(request.method === `PUT` ? 200 : 404).end());
  });

  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close());

  const project = await makeCachedProject(`pnp`, {settings: {installCache: `https://127.0.0.1:${server.address().port}`}});
  await project.output(`install --mode=update-lockfile`);

  await expectFallback(checkOut(project), /self.signed certificate/);
  expect(await project.output(`install`, {env: {YARN_HTTPS_CA_FILE_PATH: `${folder}/cert`}})).toContain(`Install cache miss: saved`);
});

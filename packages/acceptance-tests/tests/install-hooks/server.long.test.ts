import {execFileSync, spawnSync} from 'child_process';
import {once} from 'events';
import fs from 'fs';
import https from 'https';

import {Signer} from '../../../core/sources/cache/stores/Signer';
import {findFreePort, makeFolder, makeProject, onCleanUp, RunningProcess} from '../rig';

import {checkOut, expectFallback, makeCachedProject, observe, withScript} from './setUp';

const SIGNATURE_KEY = `a-signature-key-of-at-least-32-bytes`;

async function startServer(tools, env = {}) {
  const [port, storage] = [await findFreePort(), makeFolder()];

  const server = new RunningProcess([process.execPath, tools.path(`node_modules/.bin/turborepo-remote-cache`)], {cwd: tools.root, env: {
    HOST: `127.0.0.1`,
    PORT: `${port}`,
    TURBO_TOKEN: `right`,
    STORAGE_PROVIDER: `local`,
    STORAGE_PATH: storage,
    STORAGE_PATH_USE_TMP_FOLDER: `false`,
    ...env,
  }});

  await server.printed(`Server listening`);
  return {url: `http://127.0.0.1:${port}`, storage};
}

async function checkUnsignedArchives(tools) {
  const {url, storage} = await startServer(tools, {BODY_LIMIT: `1000000`});

  const project = await makeCachedProject(`node-modules`, {settings: {installCache: url, installCacheToken: `right`}});

  expect(await project.output(`install`)).toContain(`Install cache miss: saved`);
  expect(fs.readdirSync(`${storage}/skein`)).toEqual([(await project.output(`install-cache key`)).trim()]);

  expect(await observe(checkOut(project))).toEqual({output: expect.stringContaining(`Install cache hit`), builds: [`a`], requests: []});
  await expectFallback(checkOut(project), /401 Unauthorized/, {env: {YARN_INSTALL_CACHE_TOKEN: `wrong`}});

  const large = await makeProject({dependencies: {large: `1.0.0`}}, {
    install: false,
    packages: [withScript(`large`, `fs.writeFileSync('out', require('crypto').randomBytes(20_000_000))`)],
    settings: {enableScripts: true, installCache: url, installCacheToken: `right`},
  });

  expect(await large.output(`install`, {env: {BUILD_LOG: project.env.BUILD_LOG}})).toMatch(/MiB is too large for it.*BODY_LIMIT/);
}

async function checkSignedArchives({url, storage}) {
  const project = await makeCachedProject(`node-modules`, {settings: {installCache: url, installCacheToken: `right`}});
  await project.output(`install --mode=update-lockfile`);

  await expectFallback(checkOut(project), /set cacheSignatureKey/);

  project.env.YARN_CACHE_SIGNATURE_KEY = SIGNATURE_KEY;
  expect(await checkOut(project).output(`install`)).toContain(`Install cache miss: saved`);
  expect(await observe(checkOut(project))).toEqual({output: expect.stringContaining(`Install cache hit`), builds: [`a`], requests: []});

  fs.appendFileSync(`${storage}/skein/${(await project.output(`install-cache key`)).trim()}`, `\0`);
  await expectFallback(checkOut(project), /signature doesn't match/);
}

async function checkTagsOfTurbo(tools, {url, storage}) {
  tools.editManifest({packageManager: `npm@10.0.0`, scripts: {build: `echo built`}});
  tools.write(`turbo.json`, {remoteCache: {signature: true}, tasks: {build: {inputs: [`package.json`]}}});

  for (const [variable, team, signedTeam] of [[`TURBO_TEAMID`, `team_1`, `team_1`], [`TURBO_TEAM`, `slug`, ``]]) {
    const env = {
      ...tools.env,
      [variable]: team,
      TURBO_API: url,
      TURBO_TOKEN: `right`,
      TURBO_REMOTE_CACHE_SIGNATURE_KEY: SIGNATURE_KEY,
      TURBO_TELEMETRY_DISABLED: `1`,
      TURBO_NO_UPDATE_NOTIFIER: `1`,
      npm_config_update_notifier: `false`,
    };

    const turbo = new RunningProcess([process.execPath, tools.path(`node_modules/.bin/turbo`), `run`, `build`, `--force`], {cwd: tools.root, env});
    expect(await turbo.result).toMatchObject({code: 0});

    const [hash] = fs.readdirSync(`${storage}/${team}`).sort();
    const file = `${storage}/${team}/${hash}`;

    expect(await new Signer(SIGNATURE_KEY, signedTeam).sign(hash, file)).toBe(fs.readFileSync(`${file}.tag`, `utf8`));
  }
}

// This is one test since installing the tools takes most of its time.
test(`the real turborepo-remote-cache serves trees with signatures off and on, and the tags are those of the real turbo`, async () => {
  const tools = await makeProject({dependencies: {'turborepo-remote-cache': `2.12.0`, 'turbo': `2.11.14`}}, {
    realRegistry: true,
    bundles: [],
    settings: {nodeLinker: `node-modules`, npmMinimalAgeGate: 0},
    yarn: `4.18.1`,
  });

  await checkUnsignedArchives(tools);

  const server = await startServer(tools, {TURBO_REMOTE_CACHE_SIGNATURE_KEY: SIGNATURE_KEY});

  await checkSignedArchives(server);
  await checkTagsOfTurbo(tools, server);
}, 600_000);

const HAS_OPENSSL = spawnSync(`openssl`, [`version`]).status === 0;

(HAS_OPENSSL ? test : test.skip)(`a server's certificate is checked against Yarn's CA file`, async () => {
  const folder = makeFolder();
  execFileSync(`openssl`, [`req`, `-x509`, `-newkey`, `rsa:2048`, `-nodes`, `-keyout`, `key`, `-out`, `cert`, `-subj`, `/CN=cache`, `-addext`, `subjectAltName=IP:127.0.0.1`], {cwd: folder, stdio: `ignore`});

  let isStored = false;

  const server = https.createServer({key: fs.readFileSync(`${folder}/key`), cert: fs.readFileSync(`${folder}/cert`)}, (request, response) => {
    isStored ||= request.method === `PUT`;
    request.resume().on(`end`, () => response.writeHead(isStored ? 200 : 404).end());
  });

  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close());

  const project = await makeCachedProject(`pnp`, {settings: {installCache: `https://127.0.0.1:${server.address().port}`}});
  await project.output(`install --mode=update-lockfile`);

  await expectFallback(checkOut(project), /self.signed certificate/);
  expect(await project.output(`install`, {env: {YARN_HTTPS_CA_FILE_PATH: `${folder}/cert`}})).toContain(`Install cache miss: saved`);
});

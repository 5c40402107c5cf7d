import {once} from 'events';
import fs from 'fs';
import http from 'http';
import net from 'net';
import zlib from 'zlib';

import {findFreePort, onCleanUp, until} from '../rig';

import {checkOut, expectFallback, HIT, INSTALLED, makeCachedProject, MISS, observe} from './setUp';

const TOKEN = `a-secret-token`;

async function listen(server) {
  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close().closeAllConnections());

  return `http://127.0.0.1:${server.address().port}`;
}

/** A server that keeps what it's given. `intercept` may answer in its place. */
async function startCache() {
  const cache = {archives: new Map(), tags: new Map(), requests: [], intercept: () => false};

  cache.url = await listen(http.createServer(async (request, response) => {
    const {method, url, headers} = request;
    const body = Buffer.concat(await request.toArray());

    cache.requests.push({method, url, headers, size: body.length});
    if (cache.intercept(request, response))
      return;

    if (method === `PUT`) {
      cache.archives.set(url, body);
      cache.tags.set(url, headers[`x-artifact-tag`]);
    } else if (cache.tags.get(url)) {
      response.setHeader(`x-artifact-tag`, cache.tags.get(url));
    }

    response.writeHead(method === `PUT` ? 202 : cache.archives.has(url) ? 200 : 404).end(method === `GET` ? cache.archives.get(url) : undefined);
  }));

  return cache;
}

async function makeRemoteProject(url, settings = {}, linker = `node-modules`) {
  const project = await makeCachedProject(linker, {settings: {installCache: url, installCacheToken: TOKEN, ...settings}});
  await project.output(`install --mode=update-lockfile`);
  return project;
}

test(`requests are as Turborepo's API describes them, and no output shows the token`, async () => {
  const cache = await startCache();
  const project = await makeRemoteProject(`${cache.url}/api/`, {installCacheTeam: `team_1`});

  const output = await project.output(`install`) + await project.output(`config`) + await project.output(`config get installCacheToken`);
  expect(output).not.toContain(TOKEN);

  const url = `/api/v8/artifacts/${(await project.output(`install-cache key`)).trim()}?teamId=team_1`;
  const authorization = `Bearer ${TOKEN}`;

  expect(cache.requests).toMatchObject([
    {method: `GET`, url, headers: {authorization, 'user-agent': expect.stringMatching(/^skein yarn\/4\./)}},
    {method: `PUT`, url, headers: {authorization, 'content-type': `application/octet-stream`, 'content-length': `${cache.requests[1].size}`}},
    {method: `HEAD`, url, headers: {authorization}},
  ]);

  expect(await observe(checkOut(project))).toEqual({output: expect.stringContaining(`Install cache hit`), builds: [`a`], requests: []});
});

test(`a redirect is followed, without the token`, async () => {
  const [cache, storage] = [await startCache(), await startCache()];
  cache.intercept = (request, response) => response.writeHead(307, {location: `${storage.url}/blob`}).end();

  const project = await makeRemoteProject(cache.url);
  await project.output(`install`);

  expect(await checkOut(project).output(`install`)).toContain(`Install cache hit`);
  expect(storage.requests.map(({method, headers}) => [method, headers.authorization])).toEqual([`GET`, `PUT`, `HEAD`, `GET`].map(method => [method, undefined]));
});

test(`a busy server is asked again, a few times, and a 303 is followed with a GET`, async () => {
  const cache = await startCache();
  const project = await makeRemoteProject(cache.url);

  const answers = [[429, {'retry-after': `0`}], [404], [503], [303, {location: `/result`}], [200], [200]];
  cache.intercept = (request, response) => response.writeHead(...answers.shift() ?? [502]).end();

  expect(await project.output(`install`)).toMatch(MISS);
  expect(cache.requests.map(({method, size}) => [method, size > 0]).join(` `)).toBe(`GET,false GET,false PUT,true PUT,true GET,false HEAD,false`);

  cache.requests.length = 0;
  await expectFallback(checkOut(project), /502 Bad Gateway/);
  expect(cache.requests).toHaveLength(3);
});

test(`with a signature key, only an archive with the right tag is unpacked`, async () => {
  const cache = await startCache();
  const project = await makeRemoteProject(cache.url, {cacheSignatureKey: `a-signature-key`});

  expect(await project.output(`install`) + await project.output(`config`)).not.toContain(`a-signature-key`);

  const [[url, archive]] = cache.archives;
  cache.tags.delete(url);
  expect(await expectFallback(checkOut(project), /the archive isn't signed/)).toMatch(MISS);

  // It's a sound archive of the same tree, but not the one that was signed.
  cache.archives.set(url, Buffer.concat([archive, zlib.gzipSync(``)]));
  expect(await expectFallback(checkOut(project), /signature doesn't match cacheSignatureKey/)).toMatch(MISS);

  // The tag is only on the redirect, as from turborepo-remote-cache before a CDN.
  const storage = await startCache();
  storage.archives.set(`/blob`, cache.archives.get(url));
  cache.intercept = (request, response) => response.writeHead(302, {'location': `${storage.url}/blob`, 'x-artifact-tag': cache.tags.get(url)}).end();

  expect(await checkOut(project).output(`install`)).toMatch(HIT);
});

test(`a folder's archives are signed too`, async () => {
  const project = await makeCachedProject(`pnp`, {settings: {cacheSignatureKey: `one`}});
  await project.output(`install`);

  expect(await checkOut(project).output(`install`)).toMatch(HIT);
  await expectFallback(checkOut(project), /signature doesn't match/, {env: {YARN_CACHE_SIGNATURE_KEY: `two`}});

  await project.output(`install-cache prune --all`);
  expect(fs.readdirSync(project.cache)).toEqual([`.gitignore`]);
});

test(`a server that takes an archive and would never give a hit gets a warning`, async () => {
  const cache = await startCache();
  const project = await makeRemoteProject(cache.url, {}, `pnp`);

  cache.intercept = ({method}, response) => method !== `PUT` && response.writeHead(404).end();
  expect(await expectFallback(checkOut(project), /doesn't serve it; if it only serves signed archives, set cacheSignatureKey/)).not.toMatch(MISS);

  cache.archives.clear();
  cache.intercept = () => cache.tags.clear();
  await expectFallback(checkOut(project), /serves it without its signature/, {env: {YARN_CACHE_SIGNATURE_KEY: `key`}});
});

test(`a server that hangs up on an upload is suspected of finding it too large`, async () => {
  const url = await listen(http.createServer((request, response) => request.method === `PUT` ? request.socket.destroy() : response.writeHead(404).end()));

  await expectFallback(await makeRemoteProject(url, {}, `pnp`), /hung up during the upload; if [\d.]+ KiB is too large for it, raise its limit/);
});

test(`a server that is down, slow or refusing gives one warning and a normal install`, async () => {
  const cache = await startCache();
  const project = await makeRemoteProject(cache.url, {}, `pnp`);

  await expectFallback(checkOut(project), /ECONNREFUSED/, {env: {YARN_INSTALL_CACHE: `http://127.0.0.1:${await findFreePort()}`}});

  cache.intercept = (request, response) => response.writeHead(401, TOKEN).end(TOKEN);
  expect(await expectFallback(checkOut(project), /401 Unauthorized; check installCacheToken/)).not.toContain(TOKEN);

  cache.intercept = ({method}, response) => method === `PUT` && response.writeHead(413).end();
  await expectFallback(checkOut(project), /couldn't be saved.* 413, as [\d.]+ KiB is too large for it; raise its limit/);

  cache.intercept = (request, response) => response.writeHead(200).write(Buffer.from([0x1F])) || true;
  await expectFallback(checkOut(project), /longer than installCacheTimeout/, {env: {YARN_INSTALL_CACHE_TIMEOUT: `1`}});
});

test(`a restore that is killed leaves nothing that the next install trusts`, async () => {
  const cache = await startCache();
  const project = await makeRemoteProject(cache.url);
  await project.output(`install`);

  const checkout = checkOut(project);

  cache.intercept = ({url}, response) => response.writeHead(200).write(cache.archives.get(url).subarray(0, -8)) || true;

  const install = checkout.start(`install`);
  await until(() => checkout.exists(`.yarn/restoring/tree-node_modules/greeter`));
  install.child.kill(`SIGKILL`);
  await install.result;

  expect([checkout.exists(`node_modules`), (await checkout.yarn(`needs-install`)).code]).toEqual([false, 1]);

  cache.intercept = () => false;
  expect([await checkout.output(`install`), checkout.exists(`.yarn/restoring`)]).toEqual([expect.stringContaining(`Install cache hit`), false]);
});

test(`Yarn's proxy, whitelist and enableNetwork apply`, async () => {
  const cache = await startCache();
  const project = await makeRemoteProject(cache.url);

  const tunnels = [];
  const proxy = await listen(http.createServer().on(`connect`, ({url}, socket) => {
    tunnels.push(`http://${url}`);

    const upstream = net.connect(Number(url.split(`:`)[1]), `127.0.0.1`, () => socket.write(`HTTP/1.1 200 OK\r\n\r\n`));
    socket.on(`error`, () => {}).pipe(upstream.on(`error`, () => {})).pipe(socket);
  }));

  await project.output(`install`, {env: {YARN_HTTP_PROXY: proxy}});
  expect(tunnels.filter(url => url === cache.url)).toHaveLength(3);

  // These have their packages from the first install's Yarn cache.
  await expectFallback(project.copy(INSTALLED), /enableNetwork is off/, {env: {YARN_ENABLE_NETWORK: `0`}});
  await expectFallback(project.copy(INSTALLED), /must be in unsafeHttpWhitelist/, {env: {YARN_UNSAFE_HTTP_WHITELIST: `localhost`}});
  expect(cache.requests).toHaveLength(3);
});

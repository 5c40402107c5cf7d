import {once} from 'events';
import http from 'http';
import net from 'net';

import {findFreePort, onCleanUp, until} from '../rig';

import {checkOut, expectFallback, INSTALLED, makeCachedProject, observe} from './setUp';

const TOKEN = `a-secret-token`;

async function listen(server) {
  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close().closeAllConnections());

  return `http://127.0.0.1:${server.address().port}`;
}

/** A server that keeps what it's given. `intercept` may answer in its place. */
async function startCache() {
  const cache = {archives: new Map(), requests: [], intercept: () => false};

  cache.url = await listen(http.createServer(async (request, response) => {
    const {method, url, headers} = request;
    const body = Buffer.concat(await request.toArray());

    cache.requests.push({method, url, headers, size: body.length});
    if (cache.intercept(request, response))
      return;

    if (method === `PUT`)
      cache.archives.set(url, body);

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
    {method: `GET`, url, headers: {authorization}},
    {method: `PUT`, url, headers: {authorization, 'content-type': `application/octet-stream`, 'content-length': `${cache.requests[1].size}`}},
  ]);

  expect(await observe(checkOut(project))).toEqual({output: expect.stringContaining(`Install cache hit`), builds: [`a`], requests: []});
});

test(`a redirect is followed, without the token`, async () => {
  const [cache, storage] = [await startCache(), await startCache()];
  cache.intercept = (request, response) => response.writeHead(307, {location: `${storage.url}/blob`}).end();

  const project = await makeRemoteProject(cache.url);
  await project.output(`install`);

  expect(await checkOut(project).output(`install`)).toContain(`Install cache hit`);
  expect(storage.requests.map(({method, headers}) => [method, headers.authorization])).toEqual([[`GET`, undefined], [`PUT`, undefined], [`GET`, undefined]]);
});

test(`a server that is down, slow or refusing gives one warning and a normal install`, async () => {
  const cache = await startCache();
  const project = await makeRemoteProject(cache.url, {}, `pnp`);

  await expectFallback(checkOut(project), /ECONNREFUSED/, {env: {YARN_INSTALL_CACHE: `http://127.0.0.1:${await findFreePort()}`}});

  cache.intercept = (request, response) => response.writeHead(401, TOKEN).end(TOKEN);
  expect(await expectFallback(checkOut(project), /401 Unauthorized; check installCacheToken/)).not.toContain(TOKEN);

  cache.intercept = ({method}, response) => method === `PUT` && response.writeHead(413).end();
  await expectFallback(checkOut(project), /couldn't be saved.* 413/);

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
  expect(tunnels.filter(url => url === cache.url)).toHaveLength(2);

  // These have their packages from the first install's Yarn cache.
  await expectFallback(project.copy(INSTALLED), /enableNetwork is off/, {env: {YARN_ENABLE_NETWORK: `0`}});
  await expectFallback(project.copy(INSTALLED), /must be in unsafeHttpWhitelist/, {env: {YARN_UNSAFE_HTTP_WHITELIST: `localhost`}});
  expect(cache.requests).toHaveLength(2);
});

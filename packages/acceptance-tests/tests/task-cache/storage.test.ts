import {once} from 'events';
import fs from 'fs';
import http from 'http';
import path from 'path';
import zlib from 'zlib';

import {on, onCleanUp, testOnLinux, until} from '../rig';

import {build, DIST, listCache, makeMonorepo, readStored} from './setUp';

const TWO = {lib: {}, app: {files: {'src/a.txt': `app`}, meta: {...DIST, dependsOn: [`^build`]}, fields: {dependencies: on(`lib`)}}};

/** A server that keeps what it's given. It answers with `status` if that is set, and uploads wait for `gate`. */
async function startServer() {
  const cache = {bodies: new Map(), requests: [], status: null, gate: null};

  const server = http.createServer(async (request, response) => {
    const {method, url, headers} = request;
    const body = Buffer.concat(await request.toArray());

    cache.requests.push({method, url, authorization: headers.authorization});

    if (method === `PUT`) {
      await cache.gate;
      cache.bodies.set(url, {body, tag: headers[`x-artifact-tag`]});
    }

    const stored = cache.bodies.get(url);
    response.writeHead(cache.status ?? (stored ? 200 : 404), stored?.tag ? {'x-artifact-tag': stored.tag} : {});
    response.end(method === `GET` ? stored?.body : undefined);
  });

  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close().closeAllConnections());

  return Object.assign(cache, {url: `http://127.0.0.1:${server.address().port}`});
}

async function expectOneWarning(project, warning, options) {
  fs.rmSync(project.path(`packages/app/dist`), {recursive: true, force: true});

  const {code, verdicts, stderr} = await build(project, undefined, options);

  expect([code, stderr.match(/.+/g)]).toEqual([0, [expect.stringMatching(warning)]]);
  expect([verdicts.app === `hit`, project.read(`packages/app/dist/out.txt`)]).toEqual([false, `app`]);
}

function editEntries(project, edit) {
  for (const file of listCache(project).filter(name => path.basename(name).startsWith(`e`)))
    fs.writeFileSync(file, zlib.gzipSync(edit(readStored(file))));
}

test(`a broken entry or a folder that can't be written gives one warning, and the steps run`, async () => {
  const project = await makeMonorepo(TWO);
  await build(project);

  listCache(project).forEach(file => fs.truncateSync(file, 20));
  await expectOneWarning(project, /^Warning: .*an entry is damaged/);

  listCache(project).filter(file => path.basename(file).startsWith(`a`)).forEach(file => fs.truncateSync(file, 150));
  await expectOneWarning(project, /^Warning: .*damaged/);

  editEntries(project, text => text.replace(`"version":1`, `"version":2`));
  await expectOneWarning(project, /format version 2/);

  editEntries(project, text => text.replace(`packages/app/dist/out.txt`, `packages/app/dist/../src/a.txt`));
  await expectOneWarning(project, /no output of the step/);

  await expectOneWarning(project, /Couldn't save to the task cache/, {env: {YARN_TASK_CACHE_FOLDER: project.path(`package.json/cache`)}});
  expect((await build(project)).verdicts).toEqual({lib: `hit`, app: `hit`});

  fs.writeFileSync(project.path(`.yarn/task-cache/${`a`.repeat(64)}.tgz`), Buffer.alloc(50_000));
  await build(project, `-A build --force`, {env: {YARN_TASK_CACHE_MAX_SIZE: `20KB`}});
  expect(listCache(project)).toHaveLength(4);
});

testOnLinux(`a full disk gives one warning and leaves no half entry, whether a result is being saved or restored`, async () => {
  const project = await makeMonorepo(TWO);

  // NODE_OPTIONS is part of the key, so the preload is there for every run.
  project.env.NODE_OPTIONS = `--require ${JSON.stringify(path.join(__dirname, `fullDisk.cjs`))}`;
  const whenFull = {env: {FULL_FOLDERS: project.path(`.yarn/task-`)}};

  await expectOneWarning(project, /^Warning: Couldn't save to the task cache.*ENOSPC/, whenFull);
  expect(fs.readdirSync(project.path(`.yarn/task-cache`)).filter(name => name !== `.gitignore`)).toEqual([]);

  expect(await build(project)).toMatchObject({stderr: ``, verdicts: {lib: `no earlier result`, app: `no earlier result`}});
  await expectOneWarning(project, /^Warning: Couldn't restore app#build.*ENOSPC/, whenFull);

  project.remove(`packages/app/dist`);
  expect(await build(project)).toMatchObject({stderr: ``, verdicts: {lib: `hit`, app: `hit`}});
  expect(project.read(`packages/app/dist/out.txt`)).toBe(`app`);
});

test(`a server shares signed results, its uploads hold up no step, and its faults give one warning`, async () => {
  const server = await startServer();

  const settings = {taskCacheServer: server.url, taskCacheToken: `token`, taskCacheTeam: `team_1`, cacheSignatureKey: `secret`};
  const project = await makeMonorepo(TWO, {settings});

  let openGate;
  server.gate = new Promise(resolve => openGate = resolve);

  const first = build(project);
  await until(() => server.requests.filter(({method}) => method === `PUT`).length === 2);
  openGate();

  expect(await first).toMatchObject({code: 0, stderr: ``});
  expect(server.requests[0]).toEqual({method: `GET`, url: expect.stringMatching(/^\/v8\/artifacts\/\w{64}\?teamId=team_1$/), authorization: `Bearer token`});

  project.remove(`.yarn/task-cache`);
  project.remove(`packages/app/dist`);
  expect([(await build(project)).verdicts, project.read(`packages/app/dist/out.txt`)]).toEqual([{lib: `hit`, app: `hit`}, `app`]);

  server.requests.length = 0;
  await build(project);
  await build(project, `-A build --force`, {env: {YARN_TASK_CACHE_READ_ONLY: `1`}});
  expect(server.requests).toEqual([]);

  project.remove(`.yarn/task-cache`);
  await expectOneWarning(project, /signature doesn't match/, {env: {YARN_CACHE_SIGNATURE_KEY: `other`}});

  project.remove(`.yarn/task-cache`);
  server.status = 401;
  await expectOneWarning(project, /401 Unauthorized; check taskCacheToken/);
});

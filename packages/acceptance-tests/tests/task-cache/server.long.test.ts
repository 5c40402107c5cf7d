import fs from 'fs';

import {findFreePort, makeFolder, makeProject, on, RunningProcess} from '../rig';

import {build, DIST, makeMonorepo, NOT_CLONED} from './setUp';

const SIGNATURE_KEY = `a-signature-key-of-at-least-32-bytes`;

const HITS = {lib: `hit`, app: `hit`};

async function startSigningServer() {
  const tools = await makeProject({dependencies: {'turborepo-remote-cache': `2.12.0`}}, {
    realRegistry: true,
    bundles: [],
    settings: {nodeLinker: `node-modules`, npmMinimalAgeGate: 0},
    yarn: `4.18.1`,
  });

  const [port, storage] = [await findFreePort(), makeFolder()];

  const env = {
    HOST: `127.0.0.1`,
    PORT: `${port}`,
    TURBO_TOKEN: `right`,
    TURBO_REMOTE_CACHE_SIGNATURE_KEY: SIGNATURE_KEY,
    STORAGE_PROVIDER: `local`,
    STORAGE_PATH: storage,
    STORAGE_PATH_USE_TMP_FOLDER: `false`,
  };

  const server = new RunningProcess([process.execPath, tools.path(`node_modules/.bin/turborepo-remote-cache`)], {cwd: tools.root, env});
  await server.printed(`Server listening`);

  return {url: `http://127.0.0.1:${port}`, folder: `${storage}/skein`};
}

test(`the real turborepo-remote-cache shares signed results between clones, and one that was tampered with is refused`, async () => {
  const {url, folder} = await startSigningServer();

  const project = await makeMonorepo({
    lib: {code: `out('lib ' + process.env.MODE)`},
    app: {code: `out(read('../lib/dist/out.txt') + '!')`, meta: {...DIST, dependsOn: [`^build`]}, fields: {dependencies: on(`lib`)}},
  }, {settings: {taskCacheServer: url, taskCacheToken: `right`, cacheSignatureKey: SIGNATURE_KEY}});

  const clone = project.copy(NOT_CLONED);
  await clone.output(`install`);

  /** Builds in the clone, which has nothing but the server to go by. */
  const buildClone = async env => {
    for (const name of [`.yarn/task-cache`, `packages/lib/dist`, `packages/app/dist`])
      fs.rmSync(clone.path(name), {recursive: true, force: true});

    const {code, verdicts, stderr} = await build(clone, undefined, {env});
    expect([code, clone.read(`packages/app/dist/out.txt`)]).toEqual([0, `lib ${env.MODE}!`]);

    return {verdicts, warnings: stderr.match(/.+/g) ?? []};
  };

  // The second run replaces lib's entry with one that holds both results.
  for (const MODE of [`a`, `b`])
    expect(await build(project, undefined, {env: {MODE}})).toMatchObject({code: 0, stderr: ``});

  for (const MODE of [`a`, `b`])
    expect(await buildClone({MODE})).toEqual({verdicts: HITS, warnings: []});

  expect((await buildClone({MODE: `a`, YARN_TASK_CACHE_TOKEN: `wrong`})).warnings).toEqual([expect.stringContaining(`401`)]);

  for (const name of fs.readdirSync(folder).filter(name => /^a\w+$/.test(name)))
    fs.appendFileSync(`${folder}/${name}`, `\0`);

  expect((await buildClone({MODE: `a`})).warnings).toEqual([expect.stringContaining(`signature doesn't match`)]);
  expect(await buildClone({MODE: `a`})).toEqual({verdicts: HITS, warnings: []});
}, 600_000);

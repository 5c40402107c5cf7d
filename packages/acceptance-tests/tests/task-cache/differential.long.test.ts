// Random edits to a random monorepo. After each, a cached run must leave what a clean run does.
import fs from 'fs';

import {makeFolder, makeRandom, on, readFiles} from '../rig';

import {build, DIST, git, makeMonorepo} from './setUp';

const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);
const ROUNDS = 25;

const NAMES = [`a`, `b`, `c`, `d`, `e`];
const VALUES = [`one`, `two`, `three`];

function makeWorkspace({pick, chance}, name, outside) {
  const dependencies = NAMES.slice(0, NAMES.indexOf(name)).filter(() => chance(40));

  const reads = [
    `fs.readdirSync('src').map(file => read('src/' + file))`,
    `fs.statSync('src/a.txt').mode & 0o100`,
    `read('a.local')`,
    `fs.existsSync('../../flag.local')`,
    `read('../../shared.txt')`,
    `read(${JSON.stringify(outside)})`,
    `read('../${pick(NAMES)}/src/a.txt')`,
    `process.env.MODE`,
    `require('greeter/package.json').version`,
  ].filter(() => chance(45));

  const parts = [...reads, ...dependencies.map(other => `read('../${other}/dist/out.txt')`)];

  // Which files there are depends on the inputs too, so a stray or a missing one shows.
  const code = `const text = JSON.stringify([${parts.join(`, `)}]); out(text); out('', 'size-' + text.length);
    fs.chmodSync('dist/out.txt', text.length % 2 ? 0o755 : 0o644); fs.symlinkSync('size-' + text.length, 'dist/link');
    ${chance(25) ? `fs.writeFileSync('undeclared.local', text);` : ``}
    if (process.env.YARN_INIT_SCOPE === '${name}') { out('half'); process.kill(process.pid, 'SIGKILL'); }`;

  return {
    code,
    command: pick([`node build.js`, `node build.js && sort src/a.txt ../../shared.txt > dist/sorted`, `node build.js && cp -r src dist/copy`]),
    meta: {...DIST, dependsOn: [`^build`]},
    fields: {dependencies: on(...dependencies)},
  };
}

function listModes(project) {
  return NAMES.map(name => fs.statSync(project.path(`packages/${name}/dist/out.txt`)).mode);
}

test(`after random edits, a cached run leaves the files of a clean one (seed ${SEED})`, async () => {
  const random = makeRandom(SEED);
  const {pick, below, chance} = random;

  const outside = `${makeFolder()}/outside.txt`;

  const project = await makeMonorepo(Object.fromEntries(NAMES.map(name => [name, makeWorkspace(random, name, outside)])), {
    manifest: {dependencies: {greeter: `1.0.0`}},
    settings: {nodeLinker: `node-modules`},
    files: {'shared.txt': ``},
  });

  project.commitAll();

  const writeOrRemove = file => chance(30) ? fs.rmSync(project.path(file), {force: true}) : project.write(file, pick(VALUES));

  const edits = {
    source: folder => project.write(`${folder}/src/a.txt`, pick(VALUES)),
    newSource: folder => writeOrRemove(`${folder}/src/b.txt`),
    ignored: folder => writeOrRemove(pick([`${folder}/a.local`, `flag.local`, `${folder}/undeclared.local`])),
    shared: () => project.write(`shared.txt`, pick(VALUES)),
    outside: () => fs.writeFileSync(outside, pick(VALUES)),
    variable: () => project.env.MODE = pick([...VALUES, undefined]),
    mode: folder => fs.chmodSync(project.path(`${folder}/src/a.txt`), pick([0o644, 0o755])),
    output: folder => writeOrRemove(`${folder}/dist/${pick([`out.txt`, `stray`])}`),
    outputs: folder => fs.rmSync(project.path(`${folder}/dist`), {recursive: true, force: true}),
    revert: () => git(project, `checkout`, `--`, `packages`, `shared.txt`),
    lockfile: async () => {
      project.editManifest({dependencies: {greeter: pick([`1.0.0`, `2.0.0`])}});
      await project.output(`install`);
    },
    // The cache doesn't look at Yarn's own variables, so the killed run has the key of the next.
    killedStep: () => build(project, `-A build --force`, {env: {YARN_INIT_SCOPE: pick(NAMES)}}),
    killedYarn: async () => {
      const yarn = project.start(`tasks run -A build --force -j 1`);

      await yarn.printed(new RegExp(`${pick(NAMES)}#build.* cache miss`));
      yarn.child.kill(`SIGTERM`);
      await yarn.result;
    },
  };

  const history = [];
  const counts = {hit: 0, miss: 0};

  for (let round = 0; round < ROUNDS; round++) {
    for (let count = 1 + below(2); count > 0; count--) {
      const [kind, name] = [pick(Object.keys(edits)), pick(NAMES)];

      history.push(`${round}: ${kind} ${name}`);
      await edits[kind](`packages/${name}`);
    }

    const clean = project.copy(/^packages\/\w+\/dist$|^\.git$|^\.yarn\/task-/);
    const [{code, verdicts}] = await Promise.all([build(project), clean.output(`tasks run -A build`, {env: {YARN_ENABLE_TASK_CACHE: `0`}})]);

    expect({history, verdicts, code, files: readFiles(project.path(`packages`)), modes: listModes(project)})
      .toEqual({history, verdicts, code: 0, files: readFiles(clean.path(`packages`)), modes: listModes(clean)});

    for (const verdict of Object.values(verdicts))
      counts[verdict === `hit` ? `hit` : `miss`]++;
  }

  expect(Math.min(counts.hit, counts.miss)).toBeGreaterThan(ROUNDS / 2);
}, 600_000);

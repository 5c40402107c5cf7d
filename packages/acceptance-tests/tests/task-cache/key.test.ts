import fs from 'fs';

import {makeFolder, on, parseLines} from '../rig';

import {build, COPY, DIST, git, listCache, makeMonorepo, mapValues, NOT_CLONED, readStored} from './setUp';

const AFTER_DEPENDENCIES = {...DIST, dependsOn: [`^build`]};

/** A program that the observer can't look into. */
const NATIVE = `mkdir -p dist && sort src/a.txt > dist/out.txt`;

/** Each workspace is one case: what it does, what is then written, and what the next run must say of it. */
async function runCases(cases, {env = {}, laterEnv = {}, prepare = () => {}, change = () => {}, ...options} = {}) {
  const project = await makeMonorepo(cases, options);

  project.commitAll();
  prepare(project);

  const first = await build(project, undefined, {env});
  expect([first.verdicts, first.notes, first.stderr]).toEqual([mapValues(cases, () => `no earlier result`), {}, ``]);
  expect((await build(project, undefined, {env})).verdicts).toEqual(mapValues(cases, () => `hit`));

  for (const [name, {write = {}}] of Object.entries(cases))
    for (const [file, content] of Object.entries(write))
      project[content === null ? `remove` : `write`](`packages/${name}/${file}`, content);

  await change(project);

  expect((await build(project, undefined, {env: {...env, ...laterEnv}})).verdicts).toEqual(mapValues(cases, ({then}) => then));
  return project;
}

test(`the key has the workspace's files, its declared inputs and variables, and its part of the lockfile`, async () => {
  await runCases({
    edited: {write: {'src/a.txt': `b`}, then: `src/a.txt changed`},
    added: {write: {'src/new.txt': ``}, then: `src/new.txt was added`},
    removed: {files: {'old.txt': ``}, write: {'old.txt': null}, then: `old.txt was removed`},
    mode: {then: `src/a.txt changed`},
    hidden: {write: {'src/a.txt': `b`}, then: `src/a.txt changed`},
    ignored: {write: {'notes.local': ``}, then: `hit`},
    nested: {files: {'src/.gitignore': `*.tmp\n!kept.local\n`}, write: {'src/a.tmp': ``, 'src/kept.local': ``}, then: `src/kept.local was added`},
    spaced: {files: {'.gitignore': `\uFEFFtmp/ \r\n`}, write: {'src/tmp/a.txt': ``}, then: `hit`},
    scratch: {write: {'vite.config.ts.timestamp-1700000000000-3201dd.mjs': ``}, then: `hit`},
    forced: {files: {'forced.local': `a`}, write: {'forced.local': `b`}, then: `forced.local changed`},
    dotenv: {write: {'.env.local': `A=1`}, then: `.env.local was added`},
    declared: {meta: {...DIST, inputs: [`*.local`]}, write: {'a.local': ``}, then: `a.local was added`},
    rooted: {meta: {...DIST, inputs: [`/config/*.json`]}, write: {'../../config/a.json': `{}`}, then: `config/a.json was added`},
    excluded: {meta: {...DIST, inputs: [`!**/*.md`]}, write: {'README.md': ``}, then: `hit`},
    variable: {meta: {...DIST, inputEnv: [`APP_*`]}, then: `$APP_MODE changed`},
    negated: {meta: {...DIST, inputEnv: [`APP_*`, `!APP_MODE`]}, then: `hit`},
    locked: {fields: {dependencies: {tool: `^1.0.0`}}, then: `a dependency in yarn.lock changed`},
    consumer: {fields: {dependencies: on(`edited`)}, then: `packages/edited/src/a.txt changed`},
  }, {
    packages: [{name: `tool`, version: `1.0.0`, dependencies: {greeter: `*`}}],
    env: {APP_MODE: `a`},
    laterEnv: {APP_MODE: `b`},
    prepare: project => {
      git(project, `add`, `-f`, `packages/forced/forced.local`);
      git(project, `update-index`, `--assume-unchanged`, `packages/hidden/src/a.txt`);
    },
    change: async project => {
      fs.chmodSync(project.path(`packages/mode/src/a.txt`), 0o755);
      project.editManifest({resolutions: {greeter: `1.0.0`}});
      await project.output(`install`);
    },
  });
});

test.each([`pnp`, `node-modules`])(`what a step reads outside its key is checked at each hit, under %s`, async nodeLinker => {
  const outside = `${makeFolder()}/outside.txt`;
  fs.writeFileSync(outside, `a`);

  const project = await runCases({
    ignored: {code: `out(read('a.local'))`, files: {'a.local': `a`}, write: {'a.local': `b`}, then: `a.local changed`},
    missing: {code: `out(fs.existsSync('a.local'))`, write: {'a.local': ``}, then: `a.local was added`},
    listed: {code: `out(fs.readdirSync('../../data'))`, write: {'../../data/b.txt': ``}, then: `the list of files in data changed`},
    required: {code: `out(require('../../shared.js'))`, write: {'../../shared.js': `module.exports = 2`}, then: `shared.js changed`},
    excluded: {code: `out(read('a.md'))`, meta: {...DIST, inputs: [`!*.md`]}, write: {'a.md': ``}, then: `a.md was added`},
    outside: {code: `out(read(${JSON.stringify(outside)}))`, then: `${outside} changed`},
    variable: {code: `out(process.env.SECRET.length)`, then: `$SECRET changed`},
    unset: {code: `out(process.env.LATER)`, then: `$LATER was set`},
    owned: {code: `out(Object.hasOwn(process.env, 'LATER'))`, then: `$LATER was set`},
    copy: {code: `const env = {...process.env}; out(env.LATER)`, then: `$LATER was set`},
    prefix: {code: `out(Object.keys(process.env).filter(name => name.startsWith('NEW_')))`, then: `$NEW_* was set`},
    personal: {code: `out(process.env.LOGNAME)`, then: `$LOGNAME changed`},
    patched: {
      code: `out(require('unpacked'))`, fields: {dependencies: {unpacked: `1.0.0`}},
      then: expect.stringMatching(/^a file in .*unpacked.* changed$/),
    },
    spread: {code: `out(Object.keys({...process.env}).length > 0)`, then: `hit`},
    dotenv: {code: `out(1)`, command: `node --env-file=a.local build.js`, files: {'a.local': ``}, write: {'a.local': `A=1`}, then: `a.local changed`},
    expanded: {command: `mkdir -p dist && echo \${LATER:-none} > dist/out.txt`, then: `$LATER was set`},
    copied: {command: `cp -r ../../assets dist`, write: {'../../assets/deep/a.txt': `b`}, then: `a file in assets changed`},
    globbed: {code: `out(process.argv.length)`, command: `node build.js ../../data/*.txt`, then: `a file in data/*.txt changed`},
    hoisted: {code: `out(require('greeter'))`, then: expect.stringMatching(/greeter/)},
    unread: {code: `out(read('src/a.txt'))`, write: {'a.local': ``}, then: `hit`},
    nested: {
      code: `out(read('a.local'))`, command: `yarn inner`, fields: {scripts: {inner: `node build.js`}},
      write: {'a.local': ``}, then: expect.stringMatching(/changed|added/),
    },
  }, {
    manifest: {dependencies: {greeter: `1.0.0`}},
    packages: [{name: `unpacked`, version: `1.0.0`, preferUnplugged: true, contents: {'index.js': `module.exports = 1`}}],
    settings: {nodeLinker, pnpFallbackMode: `all`},
    files: {'data/a.txt': ``, 'shared.js': `module.exports = 1`, 'assets/deep/a.txt': `a`},
    env: {SECRET: `correct-horse`, LOGNAME: `a`},
    laterEnv: {SECRET: `battery`, LATER: `1`, NEW_FLAG: `1`, LOGNAME: `b`},
    change: async project => {
      fs.writeFileSync(outside, `b`);
      project.editManifest({dependencies: {greeter: `2.0.0`}});
      await project.output(`install`);

      const installed = await project.output(`node -p require.resolve(process.argv[1]) unpacked`, {cwd: `packages/patched`});
      fs.writeFileSync(installed.trim(), `module.exports = 2`);
    },
  });

  const stored = listCache(project).map(readStored).join();
  expect([stored.includes(`SECRET`), stored.includes(`correct-horse`)]).toEqual([true, false]);
});

test(`scripts that a cached step starts through Yarn are watched, and so are their shell and their own cached steps`, async () => {
  const inner = {code: `out(read('a.local'))`, command: `yarn inner`, write: {'a.local': ``}, then: `a.local was added`};

  await runCases({
    plain: {...inner, fields: {scripts: {inner: `node build.js`}}},
    cached: {...inner, fields: {scripts: {inner: `node build.js`}, scriptsMeta: {inner: DIST}}},
    shell: {command: `yarn inner`, fields: {scripts: {inner: `mkdir -p dist && echo \${LATER:-none} > dist/out.txt`}}, then: `$LATER was set`},
  }, {laterEnv: {LATER: `1`}});
});

test(`a dependency that is rebuilt to the same outputs only makes those dependents miss whose reads aren't known`, async () => {
  const dependent = {meta: AFTER_DEPENDENCIES, fields: {dependencies: on(`same`)}};

  await runCases({
    same: {write: {'src/other.txt': ``}, then: `src/other.txt was added`},
    different: {write: {'src/a.txt': `b`}, then: `src/a.txt changed`},
    known: {...dependent, code: `out(read('../same/dist/out.txt'))`, then: `hit`},
    binary: {...dependent, command: `greet`, fields: {dependencies: {...on(`same`), greeter: `1.0.0`}}, then: `hit`},
    prying: {...dependent, code: `out(read('../same/src/other.txt'))`, then: `packages/same/src/other.txt was added`},
    native: {...dependent, command: NATIVE, then: `packages/same/src/other.txt was added`},
    behind: {meta: AFTER_DEPENDENCIES, fields: {dependencies: on(`different`)}, then: `packages/different/dist/out.txt changed`},
    loose: {command: NATIVE, write: {'src/a.local': ``}, then: `src/a.local was added`},
    named: {command: `${COPY} && sort ../different/src/a.txt`, then: `packages/different/src/a.txt changed`},
    calm: {command: NATIVE, write: {'../../README.md': ``, '../../.github/ci.yml': ``}, then: `hit`},
    git: {command: `${COPY} && git rev-parse HEAD`, then: `it runs git, and the commit changed`},
    script: {command: `sh build.sh`, files: {'build.sh': `echo $LATER`}, then: `$LATER was set`},
  }, {laterEnv: {LATER: `1`}, change: project => git(project, `commit`, `--allow-empty`, `-m`, `Next`)});
});

test(`a workspace that is remembered whole from an earlier run still misses on each kind of change`, async () => {
  const cases = {
    same: {then: `hit`},
    edited: {write: {'src/a.txt': `b`}, then: `src/a.txt changed`},
    added: {write: {'src/new.txt': ``}, then: `src/new.txt was added`},
    tracked: {files: {'a.local': ``}, then: `hit`},
  };

  const project = await makeMonorepo(cases);
  project.commitAll();

  // Files are only remembered once they are a few seconds old, so Yarn's clock is put forward.
  project.write(`later.cjs`, `const {now} = Date; Date.now = () => now() + 60_000;`);
  const options = {env: {NODE_OPTIONS: `--require ${JSON.stringify(project.path(`later.cjs`))}`}};

  await build(project, undefined, options);
  expect(project.read(`.yarn/task-state/workspaces.json`)).toContain(`packages/edited/src/a.txt`);

  const {mtime} = fs.statSync(project.path(`packages/edited/src/a.txt`));

  for (const name of [`edited`, `added`])
    Object.entries(cases[name].write).forEach(([file, content]) => project.write(`packages/${name}/${file}`, content));

  fs.utimesSync(project.path(`packages/edited/src/a.txt`), mtime, mtime);
  expect((await build(project, undefined, options)).verdicts).toEqual(mapValues(cases, ({then}) => then));

  git(project, `add`, `-f`, `packages/tracked/a.local`);
  expect((await build(project, `tracked#build`, options)).verdicts).toEqual({tracked: `a.local was added`});
});

test(`a program from the PATH and the time zone count, and a step is told of what no hit can check`, async () => {
  const bin = makeFolder();
  const installCompiler = version => fs.writeFileSync(`${bin}/compile`, `#!/bin/sh\necho ${version}\n`, {mode: 0o755});

  // The lookup never answers, so nothing is sent.
  const connect = `require('net').connect({host: 'api.example', port: 80, lookup() {}}).destroy()`;

  const project = await makeMonorepo({
    compiled: {command: `compile`},
    declared: {command: `compile`, meta: {...DIST, inputEnv: []}},
    online: {code: connect},
    asking: {code: `out(fs.readFileSync(0))`},
    piped: {code: `out(fs.readFileSync(0))`, command: `echo a | node build.js`},
    // A file's time may lag by a tick of the clock, which is over by the time that Node has run.
    hidden: {command: `node -e 0 && sh -e build.sh`, files: {'.gitignore': `.out`, 'build.sh': `mkdir -p .out && echo a > .out/a.txt`}},
  });

  project.env.PATH = `${bin}:${project.env.PATH}`;
  installCompiler(1);

  expect((await build(project, undefined, {input: `text`})).notes).toEqual({
    compiled: `cache: it ran compile, whose variables only count if "inputEnv" lists them\n`,
    online: `cache: it connected to api.example, which a hit doesn't do\n`,
    asking: `cache: not saved, as it read its standard input\n`,
    hidden: expect.stringContaining(`it wrote .out/a.txt, which "outputs" doesn't declare`),
  });

  installCompiler(2);
  project.remove(`packages/hidden/.out`);

  const {verdicts, events} = await build(project, undefined, {input: `other`});
  const changed = `the program compile changed`;

  expect(verdicts).toEqual({
    compiled: changed, declared: changed, online: `hit`, asking: `no earlier result`, piped: `hit`, hidden: `.out/a.txt was removed`,
  });

  expect(events.map(({text}) => text)).toContain(`cache hit, though it connected to api.example, which a hit doesn't do`);
  expect((await build(project, `piped#build`, {env: {TZ: `Pacific/Apia`}})).verdicts.piped).toMatch(/^\$TZ /);
});

test(`the key is the same in a worktree, at another path and without git, and has submodules and the arguments`, async () => {
  const library = await makeMonorepo({}, {files: {'a.local': `a`, '.gitignore': ``}, install: false});
  library.commitAll();

  const cases = {plain: {}, native: {command: NATIVE}, absolute: {code: `out(process.cwd())`}, holder: {meta: {cache: true}, command: `echo`}};
  const project = await makeMonorepo(cases, {files: {'shared.txt': `a`}});

  project.commitAll();
  await build(project);

  const expected = {plain: `hit`, native: `hit`, absolute: `its outputs hold the path of another checkout`, holder: `hit`};

  const worktree = Object.assign(project.copy(/./), {root: `${makeFolder()}/worktree`});
  git(project, `worktree`, `add`, worktree.root);
  await worktree.output(`install`);
  expect((await build(worktree)).verdicts).toEqual(expected);

  const copy = project.copy(NOT_CLONED);
  await copy.output(`install`);
  expect((await build(copy, undefined, {env: {YARN_TASK_CACHE_FOLDER: project.path(`.yarn/task-cache`)}})).verdicts).toEqual(expected);
  expect(copy.read(`packages/native/dist/out.txt`)).toBe(`a\n`);

  git(project, `-c`, `protocol.file.allow=always`, `submodule`, `add`, library.root, `packages/holder/library`);
  await build(project);

  project.write(`packages/holder/library/a.local`, `b`);
  project.write(`shared.txt`, `b`);

  const predicted = await project.output(`tasks run -A build --dry-run`);
  expect(predicted).toMatch(/plain#build.*hit/);
  expect(predicted).toMatch(/holder#build.*miss: library\/a\.local changed/);

  expect((await build(project)).verdicts).toMatchObject({plain: `hit`, native: `shared.txt changed`, holder: `library/a.local changed`});
  expect((await build(project, `holder#build -- --flag`)).verdicts).toEqual({holder: `the arguments changed`});
  expect(parseLines(await project.output(`task-cache list --json`))[0]).toMatchObject({step: `packages/holder#build`});
});

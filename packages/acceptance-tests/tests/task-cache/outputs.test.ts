import {spawnSync} from 'child_process';
import fs from 'fs';

import {makeFolder, makeProject, on, Puppets, readFiles, testOnTerminal} from '../rig';

import {build, COPY, DIST, git, listCache, makeMonorepo, mapValues} from './setUp';

const RICH = `out('a'); out('b', 'run.sh'); fs.chmodSync('dist/run.sh', 0o750); fs.symlinkSync('out.txt', 'dist/link');
fs.mkdirSync('dist/empty'); fs.mkdirSync('dist/deep'); out('c', 'deep/c.txt'); console.log('said'); console.error('warned');`;

test(`a hit makes the outputs exactly what was saved, and leaves alone what isn't the step's`, async () => {
  const cases = {
    emptied: {code: RICH},
    tampered: {code: RICH},
    linked: {code: RICH},
    tracked: {code: `out('a')`, files: {'dist/kept.txt': `mine`}},
    late: {code: `out('a')`},
    seeded: {code: `if (!fs.existsSync('dist/out.txt')) out('seed')`},
    generated: {command: `cp src/a.txt made.txt`, meta: {outputs: [`made.txt`]}, files: {'made.txt': `a`}},
    partial: {code: `out('a')`, meta: {outputs: [`dist/**`, `!dist/cache/**`]}, files: {'dist/cache/a': ``, 'dist/stale': ``}},
    unclean: {code: `out(fs.existsSync('dist/old'))`, meta: {...DIST, clean: false}, files: {'dist/old': ``}},
  };

  const project = await makeMonorepo(cases);
  const at = file => project.path(`packages/${file}`);

  project.commitAll();
  git(project, `add`, `-f`, `packages/tracked/dist/kept.txt`);

  expect((await build(project)).notes).toEqual({});
  expect([project.exists(`packages/partial/dist/stale`), project.read(`packages/unclean/dist/out.txt`)]).toEqual([false, `true`]);

  project.write(`packages/late/dist/kept.txt`, `mine`);
  git(project, `add`, `-f`, `packages/late/dist/kept.txt`);

  const saved = readFiles(project.path(`packages`));
  const {ino, mtimeMs} = fs.statSync(at(`tampered/dist/deep/c.txt`));

  const elsewhere = makeFolder();
  fs.writeFileSync(`${elsewhere}/out.txt`, `precious`);

  project.remove(`packages/emptied/dist`);
  project.write(`packages/tampered/dist/stray/file`, ``);
  project.remove(`packages/tampered/dist/out.txt`);
  fs.symlinkSync(`${elsewhere}/out.txt`, at(`tampered/dist/out.txt`));
  fs.chmodSync(at(`tampered/dist/run.sh`), 0o644);
  project.remove(`packages/linked/dist`);
  fs.symlinkSync(elsewhere, at(`linked/dist`));
  project.write(`packages/generated/made.txt`, `old`);

  const {verdicts, logs, events} = await build(project);

  expect(verdicts).toEqual(mapValues(cases, () => `hit`));
  expect(logs.emptied.sort()).toEqual([`said`, `warned`]);
  expect(events.find(({text}) => text === `warned`).stream).toBe(`stderr`);

  expect(readFiles(project.path(`packages`))).toEqual(saved);
  expect([fs.readdirSync(elsewhere), fs.readFileSync(`${elsewhere}/out.txt`, `utf8`)]).toEqual([[`out.txt`], `precious`]);
  expect(fs.statSync(at(`tampered/dist/deep/c.txt`))).toMatchObject({ino, mtimeMs});
  expect([`emptied`, `tampered`].map(name => fs.statSync(at(`${name}/dist/run.sh`)).mode & 0o777)).toEqual([0o750, 0o750]);
  expect([project.exists(`packages/emptied/dist/empty`), project.exists(`packages/tampered/dist/stray`)]).toEqual([true, false]);

  project.write(`packages/tracked/dist/kept.txt`, `edited`);
  project.write(`packages/seeded/dist/out.txt`, `edited`);
  git(project, `add`, `-f`, `packages/seeded/dist/out.txt`);

  const edited = await build(project, `tracked#build seeded#build`);

  expect(edited.verdicts).toEqual({tracked: `dist/kept.txt changed`, seeded: `dist/out.txt changed`});
  expect([`tracked/dist/kept.txt`, `seeded/dist/out.txt`].map(file => project.read(`packages/${file}`))).toEqual([`edited`, `edited`]);
});

test(`a step that writes what it hasn't declared is told so, and never hits while that file is missing or stale`, async () => {
  const writer = {code: `out('a'); fs.writeFileSync('extra.local', 'made');`};

  const project = await makeMonorepo({
    intact: writer,
    missing: writer,
    stale: writer,
    counter: {code: `fs.writeFileSync('count.local', read('count.local') + '+')`},
    visible: {command: `echo a > new.txt`},
    native: {command: `sort -o sorted.local src/a.txt`},
    behind: {command: `echo a > link/out.txt`, meta: {outputs: [`link/out.txt`]}},
  });

  const elsewhere = makeFolder();
  fs.symlinkSync(elsewhere, project.path(`packages/behind/link`));

  expect((await build(project)).notes).toMatchObject({
    intact: expect.stringContaining(`it wrote extra.local, which "outputs" doesn't declare`),
    counter: expect.stringContaining(`not saved, as it changed count.local after reading it`),
    visible: expect.stringMatching(/it wrote new\.txt[^]*not saved/),
    native: expect.stringContaining(`sorted.local changed while it ran; if the step writes that, add it to "outputs"`),
  });

  project.remove(`packages/missing/extra.local`);
  project.write(`packages/stale/extra.local`, `old`);

  expect((await build(project)).verdicts).toEqual({
    intact: `hit`,
    missing: `extra.local was removed`,
    stale: `extra.local changed`,
    counter: `no earlier result`,
    visible: `no earlier result`,
    native: `no earlier result`,
    behind: `its outputs lie behind the link link`,
  });
});

test(`nothing is saved from a step that failed, was stopped, or whose inputs changed while it ran`, async () => {
  const puppets = await Puppets.start();
  const waiting = name => ({code: `out(read('a.local'))`, command: `node build.js && ${puppets.command(name)}`, files: {'a.local': `a`}});

  const names = [`failed`, `edited`, `reverted`, `unkeyed`, `vanished`, `stopped`];
  const project = await makeMonorepo(Object.fromEntries(names.map(name => [name, waiting(name)])));

  const yarn = project.start(`tasks run -A build --continue -j unlimited`);
  const [failed, edited, reverted, unkeyed, vanished, stopped] = await puppets.nextOf(...names);

  project.write(`packages/edited/src/a.txt`, `b`);
  project.write(`packages/reverted/src/a.txt`, `b`);
  project.write(`packages/reverted/src/a.txt`, `a`);
  project.write(`packages/unkeyed/a.local`, `b`);
  project.remove(`packages/vanished/a.local`);

  await Promise.all([failed.exit(1), ...[edited, reverted, unkeyed, vanished].map(puppet => puppet.exit(0))]);

  for (const [name, file] of Object.entries({edited: `src/a.txt`, reverted: `src/a.txt`, unkeyed: `a.local`, vanished: `a.local`}))
    await yarn.printed(new RegExp(`${name}#build.*not saved, as ${file} changed while it ran`));

  await stopped.trap(`SIGTERM`);
  yarn.child.kill(`SIGTERM`);
  await stopped.received(`SIGTERM`);
  await stopped.exit(0);
  await yarn.result;

  expect(project.exists(`.yarn/task-cache`)).toBe(false);
});

test(`outputs may only overlap among steps that are in order, and may not reach the project's own files`, async () => {
  const entries = {
    first: DIST,
    second: {...DIST, dependsOn: [`first`]},
    after: {...DIST, dependsOn: [`assets`]},
    rival: {outputs: [`dist/types/**`]},
    scripts: {outputs: [`lib/**/*.js`]},
    types: {outputs: [`lib/**/*.d.ts`]},
    greedy: {outputs: [`**`]},
    escaping: {outputs: [`../elsewhere`]},
  };

  const scripts = {
    ...mapValues(entries, () => `echo`),
    first: `mkdir -p dist && echo 1 > dist/1`,
    second: `cat dist/1 > dist/2`,
    assets: `echo > dist/asset`,
    after: `echo > dist/after`,
  };

  const project = await makeProject({scripts, scriptsMeta: entries}, {files: {'.gitignore': `dist\n`}});

  const refusals = {'first rival': /overlap in dist\/types/, 'greedy': /package\.json can't be/, 'escaping': /is outside/};

  for (const [names, message] of Object.entries(refusals))
    expect(await project.yarn(`tasks run ${names}`)).toMatchObject({code: 1, stdout: ``, stderr: expect.stringMatching(message)});

  await build(project, `second scripts types`);
  project.remove(`dist`);

  expect((await build(project, `second scripts types`)).verdicts).toEqual({first: `hit`, second: `hit`, scripts: `hit`, types: `hit`});
  expect(fs.readdirSync(project.path(`dist`))).toEqual([`1`, `2`]);

  await build(project, `after`);
  expect([(await build(project, `after`)).verdicts.after, fs.readdirSync(project.path(`dist`))]).toEqual([`hit`, [`after`, `asset`]]);
});

test(`flags and settings decide what is read, saved and shown, however the script is started`, async () => {
  const project = await makeMonorepo({
    app: {command: `${COPY} && echo built`, meta: {...DIST, dependsOn: [`^build`]}, fields: {dependencies: on(`lib`)}},
    lib: {},
    off: {meta: {...DIST, cache: false}},
  }, {manifest: {tasks: {say: {run: `echo said`, cache: true}, fail: {run: `echo why && false`, cache: true}}}});

  expect((await build(project, `-A build --no-cache`)).verdicts).toEqual({app: null, lib: null, off: null});
  expect(project.exists(`.yarn/task-cache`)).toBe(false);

  expect(await project.yarn(`build`, {cwd: `packages/app`})).toMatchObject({stdout: `built\n`, stderr: expect.stringContaining(`cache miss`)});
  expect(await project.yarn(`build`, {cwd: `packages/app`})).toMatchObject({stdout: `built\n`, stderr: expect.stringMatching(/2 hits.*saved/)});

  project.remove(`packages/lib/dist`);
  expect(await project.output(`tasks run app#build --dry-run`)).toMatch(/^(?![^]*miss)[^]*hit[^]*hit/);
  expect(await project.output(`workspaces foreach -A --include app run build`)).toContain(`cache hit`);

  expect((await build(project, `-A build --force`)).verdicts).toEqual({app: `--force`, lib: `--force`, off: null});
  expect((await build(project, `app#build say --output-logs new`)).logs).toEqual({app: [], lib: [], say: [`said`]});
  expect((await build(project, `say fail --force --output-logs errors`)).logs).toEqual({say: [], fail: [`why`]});
  expect((await build(project, `lib#build`, {env: {YARN_ENABLE_TASK_CACHE: `0`}})).verdicts).toEqual({lib: null});

  expect(await project.output(`task-cache list`)).toMatch(/packages\/app#build[^]*3 entries/);
  expect(await project.output(`task-cache prune --all`)).toMatch(/^Removed 3 entries.*Kept 0 entries/);
  expect(listCache(project)).toEqual([]);
});

test(`an audit names what isn't declared and fails, and says what it can't see without strace`, async () => {
  const project = await makeMonorepo({
    good: {code: `out(read('src/a.txt') + read('../../shared.txt'))`, meta: {...DIST, inputs: [`/shared.txt`]}},
    bad: {code: `out(read('../../shared.txt') + process.env.MODE); fs.writeFileSync('extra.local', '')`},
    native: {command: `sh build.sh`, files: {'build.sh': `cat ../good/src/a.txt`}},
  }, {files: {'shared.txt': ``}});

  const bin = makeFolder();
  fs.writeFileSync(`${bin}/strace`, `#!/bin/sh\nexit 1\n`, {mode: 0o755});

  const {code, stderr} = await project.yarn(`tasks run -A build --audit`, {env: {MODE: `a`, PATH: `${bin}:${project.env.PATH}`}});

  expect(code).toBe(1);
  expect(stderr).toContain(`bad#build doesn't declare:\n  "inputs": ["/shared.txt"]\n  "inputEnv": ["MODE"]\n  "outputs": ["extra.local"]\n`);
  expect(stderr).toContain(`Native code ran in native#build. What it reads can only be seen with strace, on Linux.`);
  expect(stderr).toContain(`something is missing in 1 of 3 cached steps`);

  expect(await project.yarn(`tasks run good#build --audit`)).toMatchObject({code: 0, stderr: expect.stringContaining(`nothing is missing`)});
});

// CI installs strace, so there the test fails if it can't be used.
const MUST_TRACE = process.platform === `linux` && (Boolean(process.env.CI) || spawnSync(`strace`, [`-qq`, `true`]).status === 0);

(MUST_TRACE ? test : test.skip)(`with strace, an audit names the files that a native program reads and writes`, async () => {
  const script = `cat ../other/src/a.txt > ../other/copy.local`;
  const project = await makeMonorepo({other: {}, native: {command: `sh build.sh`, files: {'build.sh': script}}});

  expect(await project.yarn(`tasks run native#build --audit`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`declare:\n  "inputs": ["/packages/other/src/a.txt"]\n  "outputs": ["/packages/other/copy.local"]\n`),
  });
});

testOnTerminal(`a cached script keeps its colours on a terminal, and they aren't replayed into a pipe`, async () => {
  const project = await makeMonorepo({app: {code: `console.log(process.env.FORCE_COLOR ? '\\x1b[31mred\\x1b[0m' : 'plain')`}});

  expect(await project.output(`build`, {cwd: `packages/app`, terminal: true})).toContain(`\x1b[31mred`);
  expect(await project.output(`build`, {cwd: `packages/app`})).toBe(`red\n`);
});

testOnTerminal(`a script that answers a Ctrl-C by exiting with 0 isn't saved`, async () => {
  const code = `process.on('SIGINT', () => process.exit(0)); out('half'); console.log('ready'); setInterval(() => {}, 1000);`;
  const project = await makeMonorepo({app: {code}});

  const yarn = project.start(`build`, {cwd: `packages/app`, terminal: true});
  await yarn.printed(`ready`);

  yarn.child.stdin.write(`\x03`);
  await yarn.result;

  expect(project.exists(`.yarn/task-cache`)).toBe(false);
});

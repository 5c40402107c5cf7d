import {execFileSync} from 'child_process';
import {once} from 'events';
import fs from 'fs';
import http from 'http';

import {findFreePort, LINKERS, makeProject, on, onCleanUp, parseLines, Puppets, YARNS} from '../rig';

const bundles = [`install-hooks`];

const log = name => `echo "${name} $SKEIN_TRIGGER $SKEIN_LOCKFILE_CHANGED $SKEIN_TREE_CHANGED" >> log`;
const ALL_HOOKS = {preFetchScript: log(`pre`), postInstallScript: log(`post`), lockfileChangedScript: log(`lockfile`), treeChangedScript: log(`tree`)};

const SKIP = `echo skip > "$SKEIN_HOOK_RESULT"`;

/** The lines that hooks have logged while Yarn ran a command. */
async function listRuns(project, args, options) {
  project.write(`log`, ``);
  await project.output(args, options);
  return project.read(`log`).split(`\n`).filter(Boolean);
}

test.each(LINKERS)(`each hook runs when it should, and knows what changed, under %s`, async nodeLinker => {
  const project = await makeProject({}, {bundles, install: false, settings: {nodeLinker, ...ALL_HOOKS}, workspaces: {a: {dependencies: {greeter: `1.0.0`}}}});
  const inWorkspace = {cwd: `packages/a`};

  expect(await listRuns(project, [], inWorkspace)).toEqual([`pre install false false`, `post install true true`, `lockfile install true true`, `tree install true true`]);
  expect(await listRuns(project, `install`)).toEqual([`pre install false false`, `post install false false`]);
  expect(await listRuns(project, `add greeter@^1.0.0`, inWorkspace)).toEqual([`pre add false false`, `post add true false`, `lockfile add true false`]);

  project.remove({'pnp': `../global/cache`, 'node-modules': `node_modules/greeter`, 'pnpm': `node_modules/.store`}[nodeLinker]);
  expect(await listRuns(project, `workspaces focus -A`)).toEqual([`pre focus false false`, `post focus false true`, `tree focus false true`]);
});

test(`up and remove are triggers too, and can't be skipped`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {bundles});
  project.editSettings({preFetchScript: SKIP, treeChangedScript: log(`tree`)});

  expect([await listRuns(project, `up greeter`), await listRuns(project, `remove greeter`)]).toEqual([[`tree up true true`], [`tree remove true true`]]);
});

test.each(YARNS)(`hooks are steps of the install, take lists and flags, and later ones see binaries, on Yarn %s`, async yarn => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {yarn, bundles, install: false, settings: {
    preFetchScript: `echo "a, b" && node -e "process.stderr.write('no newline')"`,
    postInstallScript: [`greet "it's"`, `echo "\${SKEIN_CACHE_KEY}"`],
    treeChangedScript: `echo from the setting`,
  }});

  const output = await project.output([`--tree-changed-script`, `echo from the flag`]);
  const key = (await project.output(`install-cache key`)).trim();

  expect(output).toMatch(new RegExp(`┌ Hook preFetchScript\n.*│ a, b\n.*│ no newline\n[^]*Resolution step[^]*┌ Hook postInstallScript\n.*│ hello from greeter 1 it's\n.*│ ${key}\n[^]*│ from the flag\n`));
  expect(output).not.toContain(`from the setting`);

  const events = parseLines(await project.output(`install --json`, {env: {YARN_PRE_FETCH_SCRIPT: `echo "c, $SKEIN_CACHE_KEY"`}}));
  expect(events.map(({data}) => data)).toContain(`c, ${key}`);
});

test(`a failing hook fails the install with its name and code, and nothing runs after it`, async () => {
  const project = await makeProject({}, {install: false, settings: {...ALL_HOOKS, preFetchScript: [`exit 3`, log(`pre`)]}, files: {log: ``}});

  expect(await project.yarn(`install`)).toMatchObject({code: 1, stdout: expect.stringContaining(`The hook preFetchScript exited with code 3`)});
  expect(project.exists(`.pnp.cjs`)).toBe(false);

  const {code, stdout} = await project.yarn([`install`, `--pre-fetch-script`, ``, `--post-install-script`, `yarn needs-install && exit 4`]);
  expect([code, stdout]).toEqual([1, expect.stringContaining(`The hook postInstallScript exited with code 4`)]);
  expect([stdout.includes(` at `), project.read(`log`), (await project.yarn(`needs-install`)).code]).toEqual([false, ``, 1]);
});

test(`a hook that is no command gets a plain error before anything runs`, async () => {
  const project = await makeProject({}, {bundles, install: false, settings: {postInstallScript: [{echo: `b`}]}});

  for (const [settings, error] of [[{}, /\.yarnrc\.yml, postInstallScript: expected a command/], [{preFetchScript: `echo "`}, /\.yarnrc\.yml, preFetchScript: Yarn's shell can't parse/]]) {
    project.editSettings(settings);
    const {code, stdout} = await project.yarn(`install`);

    expect([code, stdout, stdout.includes(`    at `), project.exists(`.pnp.cjs`)]).toEqual([1, expect.stringMatching(error), false, false]);
  }
});

test(`no hook runs for a script, dlx, a lockfile-only install, a failed install, another hook's install, or when turned off`, async () => {
  const project = await makeProject({scripts: {hello: `echo`}}, {bundles, install: false, settings: ALL_HOOKS});

  expect(await listRuns(project, `install --mode=update-lockfile`)).toEqual([]);
  expect(await listRuns(project, `install`, {env: {SKEIN_HOOKS: `off`}})).toEqual([]);
  expect(await listRuns(project, `hello`)).toEqual([]);
  expect(await project.output(`dlx -q -p greeter greet`, {env: {YARN_PRE_FETCH_SCRIPT: `exit 1`, YARN_POST_INSTALL_SCRIPT: `exit 1`}})).toBe(`hello from greeter 2\n`);
  expect(await listRuns(project, [`install`, `--post-install-script`, `yarn install`])).toEqual([`pre install false false`]);

  project.editManifest({scripts: {postinstall: `exit 1`}});
  project.write(`log`, ``);
  expect([(await project.yarn(`install`)).code, project.read(`log`)]).toEqual([1, `pre install false false\n`]);
});

test(`a pre-fetch hook skips an install, but neither a change of dependencies nor an immutable check`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {bundles, install: false, settings: {...ALL_HOOKS, preFetchScript: SKIP}, files: {log: ``}});

  expect(await project.output(`install`)).toContain(`The install was skipped`);
  expect([project.exists(`.pnp.cjs`), project.read(`log`), project.registry.requests]).toEqual([false, ``, []]);

  expect(await project.yarn(`install --immutable`)).toMatchObject({code: 1, stdout: expect.stringContaining(`YN0028`)});

  expect(await project.output(`add greeter-user`)).toMatch(/asked to skip the install, which is ignored: "yarn add"[^]*Link step/);

  project.remove(`.pnp.cjs`);
  expect(await project.output(`install --immutable`)).toContain(`The install was skipped`);
  expect(project.exists(`.pnp.cjs`)).toBe(false);

  project.editSettings({immutablePatterns: [`.pnp.cjs`]});
  expect(await project.yarn(`install --immutable`)).toMatchObject({code: 1, stdout: expect.stringContaining(`YN0064`)});
});

test(`yarn add sees the workspace, the manifest and the proxy of its pre-fetch hook`, async () => {
  const puppets = await Puppets.start();
  const port = await findFreePort();

  const project = await makeProject({workspaces: [`packages/*`]}, {bundles, install: false, settings: {preFetchScript: `node prepare.cjs`}});

  project.write(`proxy.cjs`, `const http = require('http');
    http.createServer((request, response) => http.get('${project.registry.url}' + request.url, {headers: request.headers}, reply => reply.pipe(response)))
      .listen(${port}, '127.0.0.1', () => process.send('ready'));
    require('net').connect(${puppets.port}, '127.0.0.1').on('close', () => process.exit()).resume();`);

  project.write(`prepare.cjs`, `const fs = require('fs');
    fs.mkdirSync('packages/made', {recursive: true});
    fs.writeFileSync('packages/made/package.json', '{"name": "made"}');
    fs.writeFileSync('package.json', JSON.stringify({...require('./package.json'), dependencies: {made: 'workspace:*'}}));
    require('child_process').fork('proxy.cjs', {detached: true}).on('message', () => process.exit());`);

  await project.output(`add greeter`, {env: {YARN_NPM_REGISTRY_SERVER: `http://127.0.0.1:${port}`}});

  expect(JSON.parse(project.read(`package.json`)).dependencies).toEqual({...on(`made`), greeter: `^2.0.0`});
  expect(await project.output(`greet`)).toBe(`hello from greeter 2\n`);
});

test(`the pre-fetch hook runs beside a broken or stale tree, and for commands that only sometimes install`, async () => {
  const project = await makeProject({version: `1.0.0`, dependencies: {greeter: `1.0.0`}}, {settings: {verifyDepsBeforeRun: `error`, preFetchScript: `node -e 0 && ${log(`pre`)}`}});

  expect(await listRuns(project, `version minor`)).toEqual([`pre version false false`]);

  project.write(`.pnp.cjs`, `<<<<<<< HEAD\n`);
  project.editManifest({bin: `root.js`, scripts: {prepare: log(`script`)}});
  expect(await listRuns(project, `install`)).toEqual([`pre install false false`]);

  project.editManifest({bin: undefined});
  expect(await listRuns(project, [`install`, `--pre-fetch-script`, `yarn prepare`])).toEqual([`script install false false`]);
});

test(`no skip passes over the clean tree that install-cache save makes`, async () => {
  const project = await makeProject({}, {bundles});
  project.editSettings({preFetchScript: SKIP, installCache: `trees`});

  expect(await project.output(`install-cache save`)).toMatch(/ignored: "yarn install-cache save"[^]*saved/);
});

test(`hooks are told the mode and the focus`, async () => {
  const tell = `echo "[$SKEIN_INSTALL_MODE] [$SKEIN_FOCUS] $SKEIN_PRODUCTION" >> log`;
  const project = await makeProject({}, {bundles, install: false, settings: {preFetchScript: tell, postInstallScript: tell}, workspaces: {a: {}, b: {}}});

  for (const [command, cwd, told] of [
    [`install --mode=skip-build`, `.`, `[skip-build] [] false`],
    [`workspaces focus --production`, `packages/b`, `[] [b] true`],
    [`workspaces focus -A`, `.`, `[] [a b root] false`],
  ])
    expect(await listRuns(project, command, {cwd})).toEqual([told, told]);
});

test(`the changed hooks compare with the last install that succeeded, and no skip passes over one that failed`, async () => {
  const project = await makeProject({scripts: {postinstall: `test ! -e fail`}}, {bundles, settings: {
    nodeLinker: `node-modules`,
    preFetchScript: `test ! -e skip || ${SKIP}`,
    lockfileChangedScript: `echo lockfile >> log`,
    treeChangedScript: [`test ! -e fail-hook`, `echo tree >> log`],
  }});

  const failWith = async (file, command, options) => {
    project.write(file, ``);
    expect((await project.yarn(command, options)).code).toBe(1);
    project.remove(file);
  };

  await failWith(`fail`, `add greeter@1.0.0`);

  project.write(`skip`, ``);
  project.write(`log`, ``);
  expect([await project.output(`install`), project.read(`log`)]).toEqual([expect.stringContaining(`ignored: the last install failed`), `lockfile\ntree\n`]);

  // This one fails before it touches the tree.
  expect([(await project.yarn(`add no-such-package@1`)).code, await project.output(`install`)]).toEqual([1, expect.stringContaining(`was skipped`)]);

  await failWith(`fail`, `rebuild`, {env: {SKEIN_HOOKS: `off`}});
  expect(await project.output(`install`)).toContain(`ignored: the last install failed`);

  project.remove(`node_modules/greeter`);
  await failWith(`fail-hook`, `install`);
  expect(await listRuns(project, `install`)).toEqual([`tree`]);

  // As after a pull, the lockfile has changed before the install begins.
  project.remove(`skip`);
  await project.output(`up greeter@^1.0.0 --mode=update-lockfile`);
  expect([await listRuns(project, `install`), await listRuns(project, `install`)]).toEqual([[`lockfile`], []]);
});

test(`the project is stale until the hooks have ended, even after one of them has run an install`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({}, {install: false, settings: {verifyDepsBeforeRun: `error`, postInstallScript: [`yarn add greeter`, `yarn greet`, puppets.command(`hook`)]}});

  const install = project.output(`install`);
  const hook = await puppets.next(`hook`);
  expect((await project.yarn(`needs-install`)).stderr).toContain(`is still running`);

  await hook.exit(0);
  expect([await install, (await project.yarn(`needs-install`)).code]).toEqual([expect.stringContaining(`hello from greeter 2`), 0]);
});

test.each(YARNS)(`Skein's YARN_ variables reach scripts, but not the Yarn that packs a git dependency, on Yarn %s`, async yarn => {
  const repository = await makeProject({name: `from-git`, version: `1.0.0`}, {yarn, bundles: [], settings: {nodeLinker: `node-modules`}});
  repository.commitAll();
  execFileSync(`git`, [`update-server-info`], {cwd: repository.root});

  const server = http.createServer((request, response) => {
    const file = repository.path(request.url.replace(/^\/repository|\?.*/g, ``));
    fs.readFile(file, (error, body) => response.writeHead(error ? 404 : 200).end(body));
  });

  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close().closeAllConnections());

  const dependencies = {'from-git': `http://127.0.0.1:${server.address().port}/repository.git#main`};

  // The older Yarns have no such setting, and allow any repository.
  const settings = [`4.0.2`, `4.5.3`].includes(yarn) ? {} : {approvedGitRepositories: [`**`]};
  const project = await makeProject({dependencies}, {yarn, install: false, settings});

  const env = {YARN_POST_INSTALL_SCRIPT: `echo "kept $YARN_VERIFY_DEPS_BEFORE_RUN"`, YARN_VERIFY_DEPS_BEFORE_RUN: `warn`, yarn_install_cache: `.yarn/trees`};
  expect(await project.output(`install`, {env})).toContain(`kept warn`);
});

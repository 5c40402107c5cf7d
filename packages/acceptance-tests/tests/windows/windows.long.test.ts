import path from 'path';

import {checkOut, HIT, MISS} from '../install-hooks/setUp';
import {findFreePort, makeFolder, on, ROOT} from '../rig';

import {describeUnderWine, toWindowsPath} from './wine';

const SHOW = `node.exe -p "JSON.stringify([process.platform, ...process.argv.slice(1)])" --`;

// Each start of Yarn takes several times as long under Wine.
jest.setTimeout(300_000);

describeUnderWine(`on Windows' Node`, wine => {
  test(`a task runs its steps in order and side by side, with labels and arguments`, async () => {
    const puppets = await wine.startPuppets();
    const project = await wine.makeProject({
      scripts: {...puppets.scripts(`clean`, `a`, `b`), show: SHOW},
      tasks: {all: {serial: [`clean`, [`a`, `b`]]}, echo: `show`},
    }, {folder: `a b é`});

    const run = project.start(`all`);
    const clean = await puppets.next(`clean`);

    expect([clean.cwd, puppets.started]).toEqual([toWindowsPath(project.root), [`clean`]]);
    await clean.exit();

    for (const step of await puppets.nextOf(`a`, `b`)) {
      await step.print(`from ${step.name}\r\n`);
      await step.exit();
    }

    const {code, stdout} = await run.result;
    expect([code, stdout.replace(/ +/g, ` `).split(/\r?\n/).sort()]).toEqual([0, [``, `[a] from a`, `[b] from b`]]);

    const args = [`two words`, `"quoted"`, `%PATH%`, `a&b`, `back\\slash\\`];
    expect(await project.output([`echo`, ...args])).toBe(`[show] ${JSON.stringify([`win32`, ...args])}\n`);
  });

  test(`a step that fails stops the others and their children, and so does Ctrl-C`, async () => {
    const puppets = await wine.startPuppets();
    const project = await wine.makeProject({scripts: puppets.scripts(`a`, `b`, `never`), tasks: {all: {serial: [[`a`, `b`], `never`]}}});

    const failing = project.start(`all`);
    const [a, b] = await puppets.nextOf(`a`, `b`);

    await b.spawn(`child`);
    const child = await puppets.next(`child`);

    await a.exit(3);
    await Promise.all([b.ended, child.ended]);
    expect((await failing.result).code).toBe(3);

    // Wine turns SIGINT into Windows' Ctrl-C event.
    const interrupted = project.start(`all`);
    const steps = await puppets.nextOf(`a`, `b`);

    interrupted.child.kill(`SIGINT`);
    await Promise.all(steps.map(({ended}) => ended));

    expect([(await interrupted.result).code, puppets.started.includes(`never`)]).toEqual([130, false]);
  });

  test(`foreach starts a workspace once its dependencies are done, and fails if one does`, async () => {
    const puppets = await wine.startPuppets();
    const build = name => ({scripts: {build: puppets.command(name)}});
    const project = await wine.makeProject({}, {workspaces: {app: {...build(`app`), dependencies: on(`lib`)}, docs: build(`docs`), lib: build(`lib`)}});

    const run = project.start(`workspaces foreach -Apt -j 3 -v run build`);
    const [lib, docs] = await puppets.nextOf(`lib`, `docs`);

    expect([lib.cwd, puppets.started.includes(`app`)]).toEqual([toWindowsPath(project.path(`packages/lib`)), false]);
    await lib.print(`built\n`);
    await lib.exit();

    await puppets.pass(`app`);
    await docs.exit(2);

    const {code, stdout} = await run.result;
    expect([code === 0, stdout]).toEqual([false, expect.stringContaining(`[lib]: built\n`)]);
  });

  test(`a background script outlives its command, and can be asked, restarted and stopped`, async () => {
    const [puppets, port] = [await wine.startPuppets(), await findFreePort()];
    const project = await wine.makeProject({backgroundScripts: {api: {command: puppets.command(`api`), ready: {port}}}});

    const bringUp = async command => {
      const starting = project.output(command);
      const api = await Promise.race([puppets.next(`api`), starting]);

      await api.print(`listening\n`);
      await api.listen(port);
      await starting;

      return api;
    };

    const first = await bringUp(`bg start`);
    expect([(await project.status()).api.state, await project.output(`bg logs api`)]).toEqual([`running`, `listening\n`]);

    const second = await bringUp(`bg restart api`);
    await first.ended;

    await project.output(`bg stop`);
    await second.ended;
    expect((await project.status()).api.state).toBe(`stopped`);
  });

  test(`a task holds a service for as long as it runs, and a command that isn't found fails to start`, async () => {
    const puppets = await wine.startPuppets();
    const project = await wine.makeProject({
      backgroundScripts: {db: {command: puppets.command(`db`), ready: {log: `up`}}, typo: {command: `nowhere`, ready: {log: `up`}}},
      tasks: {e2e: {services: [`db`], run: puppets.command(`e2e`)}},
    });

    const run = project.output(`e2e`);
    const db = await Promise.race([puppets.next(`db`), run]);

    await db.print(`up\n`);
    await puppets.pass(`e2e`);
    await Promise.all([run, db.ended]);

    expect((await project.yarn(`bg start typo`)).code).toBe(1);
    expect((await project.status()).typo).toMatchObject({state: `failed`, pid: null});
  });

  test(`a background script outlives the step that has started it, even one that is stopped`, async () => {
    const puppets = await wine.startPuppets();
    const project = await wine.makeProject({backgroundScripts: {api: puppets.command(`api`)}});

    const starter = `${project.yarnCommand} bg start && ${puppets.command(`starter`)}`;
    project.editManifest({tasks: {all: [starter, puppets.command(`other`)]}});

    const run = project.start(`all`);
    const [api, other] = await puppets.nextOf(`api`, `other`, `starter`);

    await other.exit(1);
    expect((await run.result).code).toBe(1);

    await api.print(`still here\n`);
    expect((await project.status()).api).toMatchObject({state: `running`, restarts: 0});
    expect(await project.output(`bg logs api`)).toBe(`still here\n`);
  });

  test(`the supervisor doesn't keep the project's folder from being renamed, as a script that runs there does`, async () => {
    const [puppets, elsewhere] = [await wine.startPuppets(), makeFolder()];
    const project = await wine.makeProject({
      backgroundScripts: {inside: puppets.command(`inside`), outside: `cd '${toWindowsPath(elsewhere)}' && ${puppets.command(`outside`)}`},
    });

    const renameAndBack = async () => {
      const code = `const folder = process.argv[1]; fs.renameSync(folder, folder + '2'); fs.renameSync(folder + '2', folder)`;
      return (await wine.startNode([`-e`, code, toWindowsPath(project.root)], {cwd: elsewhere, env: project.env}).result).stderr;
    };

    await project.output(`bg start`);
    const [inside, outside] = await puppets.nextOf(`inside`, `outside`);
    expect(await renameAndBack()).toMatch(/EBUSY|EPERM/);

    await project.output(`bg stop inside`);
    await inside.ended;
    expect([await renameAndBack(), (await project.status()).outside.pid]).toEqual([``, outside.pid]);
  });

  // Wine has no junctions, which the node-modules linker needs for workspaces and the pnpm linker for every package.
  test.each([`pnp`, `node-modules`])(`needs-install and its binary notice a changed dependency and a removed tree, under %s`, async nodeLinker => {
    const project = await wine.makeProject({dependencies: {greeter: `1.0.0`}}, {settings: {nodeLinker}});
    const binary = toWindowsPath(path.join(ROOT, `packages/install-state/dist/cli.js`));

    const ask = async () => {
      const env = {...project.env, YARN_GLOBAL_FOLDER: toWindowsPath(project.env.YARN_GLOBAL_FOLDER)};
      const results = await Promise.all([project.yarn(`needs-install`), wine.startNode([binary], {cwd: project.root, env}).result]);

      return results.map(({code, stdout, stderr}) => [code, stdout + stderr]);
    };

    const stale = reason => Array(2).fill([1, expect.stringContaining(reason)]);
    expect(await ask()).toEqual([[0, ``], [0, ``]]);

    project.editManifest({dependencies: {greeter: `2.0.0`}});
    expect(await ask()).toEqual(stale(`greeter`));

    await project.output(`install`);
    expect(await ask()).toEqual([[0, ``], [0, ``]]);

    const tree = nodeLinker === `pnp` ? `.pnp.cjs` : `node_modules`;
    project.remove(tree);
    expect(await ask()).toEqual(stale(tree));
  });

  test.each([`pnp`, `node-modules`])(`a hit of the install cache restores a built %s tree at another path`, async nodeLinker => {
    const built = {
      name: `built`,
      version: `1.0.0`,
      scripts: {postinstall: `node.exe build.js`},
      contents: {'build.js': `require('fs').writeFileSync('index.js', 'module.exports = ' + Math.random())`},
    };

    const project = await wine.makeProject({dependencies: {built: `1.0.0`}, scripts: {show: `node.exe -p "require('built')"`}}, {
      packages: [built],
      install: false,
      settings: {nodeLinker, enableScripts: true, installCache: toWindowsPath(path.join(makeFolder(), `cache`))},
    });

    expect(await project.output(`install`)).toMatch(MISS);

    const checkout = wine.adopt(checkOut(project));
    project.registry.requests.length = 0;

    expect([await checkout.output(`install --immutable`), project.registry.requests]).toEqual([expect.stringMatching(HIT), []]);
    expect(await checkout.output(`needs-install`)).toBe(``);

    // A second build would have drawn another number.
    const number = await project.output(`show`);
    expect([number, await checkout.output(`show`)]).toEqual([expect.stringMatching(/^\d/), number]);
  });

  test(`imported scripts run line by line, and one that needs sh is refused`, async () => {
    const scripts = {lines: `cd src\n${SHOW} "$UNSET" # a comment\n`, glob: `${SHOW} src/*.js`};
    const project = await wine.makeProject({scripts: `s.js`}, {files: {'src/a.js': ``, 's.js': `exports.scripts = ${JSON.stringify(scripts)}`}});

    expect(JSON.parse(await project.output(`lines x`))).toEqual([`win32`, ``, `x`]);
    expect(await project.yarn(`glob`)).toEqual({code: 127, stdout: ``, stderr: expect.stringContaining(`this script needs sh`)});
  });
});

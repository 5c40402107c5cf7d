// Each test stores something with the last release, and opens it with today's bundle.
import fs from 'fs';
import path from 'path';

import {setUp} from '../background-scripts/setUp';
import {getBundle, isRunning, LINKERS, makeFolder, makeProject, readFiles, until} from '../rig';

import {install, makeBareProject, VERSION} from './installer';
import {buildLastRelease, HAS_HISTORY, RELEASED_CHECKOUT} from './lastRelease';

const RELEASED = path.join(RELEASED_CHECKOUT, `dist/plugin-skein.js`);

// The workflows must fetch the history, so there its absence is a failure.
const describeWithHistory = HAS_HISTORY || process.env.GITHUB_ACTIONS ? describe : describe.skip;

const GREETER = {dependencies: {greeter: `1.0.0`}};

function makeReleasedProject(manifest, options) {
  return makeProject(manifest, {...options, bundles: [], plugins: [RELEASED]});
}

function upgrade(project) {
  project.editSettings({plugins: [getBundle(`skein`)]});
}

describeWithHistory(`after an upgrade from the last release`, () => {
  beforeAll(buildLastRelease, 600_000);

  test(`its supervisor keeps its scripts, state and logs, and the release can take them back`, async () => {
    const {project, define, start, getSupervisorPid} = await setUp({a: {}, b: {}}, undefined, {bundles: [], plugins: [RELEASED]});

    const [a] = await start(`bg start a`, [`a`]);
    const oldSupervisor = getSupervisorPid();

    upgrade(project);
    await a.print(`across the upgrade\n`);

    expect((await project.status()).a).toMatchObject({state: `running`, pid: a.pid, supervised: true, definition: `current`, install: `current`});

    const [b] = await start(`bg start`, [`b`]);
    expect([a.isRunning, getSupervisorPid()]).toEqual([true, oldSupervisor]);

    // The old supervisor would ignore a field that it doesn't know, so today's Skein refuses to send one.
    project.editManifest({backgroundScripts: define({a: {}, b: {ports: {PORT: `auto`}}})});
    expect(await project.yarn(`bg restart b`)).toMatchObject({code: 1, stderr: expect.stringContaining(`yarn bg stop -A`)});
    expect([a.isRunning, b.isRunning]).toEqual([true, true]);

    const [newA, newB] = await start(`bg restart`, [`a`, `b`]);
    await until(() => !isRunning(oldSupervisor));

    expect([a.isRunning, b.isRunning, newB.env.PORT]).toEqual([false, false, expect.stringMatching(/^\d+$/)]);
    expect(await project.output(`bg logs a`)).toBe(`ready\nacross the upgrade\nready\n`);

    // As after a checkout of an older branch.
    project.editSettings({plugins: [RELEASED]});
    const [lastA] = await start(`bg restart a`, [`a`]);

    expect(await project.status()).toMatchObject({a: {pid: lastA.pid}, b: {pid: newB.pid}});
    expect(await project.output(`bg logs a`)).toBe(`ready\nacross the upgrade\nready\nready\n`);

    await project.output(`bg stop`);
    expect([newA, lastA, newB].map(({isRunning}) => isRunning)).toEqual([false, false, false]);
  }, 300_000);

  test(`the state and the logs of background scripts that have ended are still shown`, async () => {
    const project = await makeReleasedProject({backgroundScripts: {once: `echo out; echo err >&2; exit 3`}});

    await project.yarn(`bg start`);
    await until(async () => (await project.status()).once.exitCode === 3);

    const [{once}, logs] = [await project.status(), await project.output(`bg logs once`)];
    upgrade(project);

    expect((await project.status()).once).toMatchObject({state: once.state, exitCode: 3});
    expect([await project.output(`bg logs once`), logs]).toEqual([logs, expect.stringContaining(`out\n`)]);
  });

  test.each(LINKERS)(`its stamp of a %s install still holds, and still tells what has changed`, async nodeLinker => {
    const project = await makeReleasedProject(GREETER, {settings: {nodeLinker, verifyDepsBeforeRun: `error`}});
    upgrade(project);

    expect(await project.yarn(`needs-install --deep`)).toEqual({code: 0, stdout: ``, stderr: ``});

    project.editManifest({dependencies: {greeter: `2.0.0`}});
    expect(await project.yarn(`needs-install`)).toMatchObject({code: 1, stderr: expect.stringMatching(/greeter.*1\.0\.0.*2\.0\.0/)});
  });

  test.each(LINKERS)(`its archive of a %s tree in the install cache is a hit`, async nodeLinker => {
    const project = await makeReleasedProject(GREETER, {settings: {nodeLinker, installCache: makeFolder()}});

    const clone = project.copy(/^(node_modules|\.yarn|\.pnp\..*)$/);
    clone.env.YARN_GLOBAL_FOLDER = makeFolder();
    clone.registry.requests.length = 0;
    upgrade(clone);

    expect(await clone.output(`install`)).toContain(`Install cache hit`);
    expect([await clone.output(`greet`), clone.registry.requests]).toEqual([`hello from greeter 1\n`, []]);
  });

  test(`its record of what nohoist has kept is read, and the next install leaves the tree as it is`, async () => {
    const project = await makeReleasedProject({workspaces: {packages: [`packages/*`], nohoist: [`app/greeter`]}}, {
      settings: {nodeLinker: `node-modules`},
      workspaces: {app: GREETER},
    });

    const [record, tree] = [await project.output(`nohoist --json`), readFiles(project.path(`packages`))];
    upgrade(project);

    expect(JSON.parse(await project.output(`nohoist --json`))).toMatchObject(JSON.parse(record));
    expect(record).toContain(`packages/app/node_modules/greeter`);

    await project.output(`install`);
    expect(readFiles(project.path(`packages`))).toEqual(tree);
  });

  test(`its types view is brought up to date by an install, or removed whole`, async () => {
    const typed = {name: `typed`, version: `1.0.0`, contents: {'index.js': `exports.value = 1;`, 'index.d.ts': `export const value: 1;`}};
    const makeView = () => makeReleasedProject({dependencies: {typed: `1.0.0`}}, {packages: [typed], settings: {pnpTypesView: true}});

    const [kept, removed] = await Promise.all([makeView(), makeView()]);
    expect(removed.read(`node_modules/typed/index.d.ts`)).toBe(typed.contents[`index.d.ts`]);

    [kept, removed].forEach(upgrade);

    expect(await kept.output(`install --immutable`)).not.toContain(`warnings`);
    expect(kept.read(`node_modules/typed/index.d.ts`)).toBe(typed.contents[`index.d.ts`]);
    expect((await kept.yarn(`pnp doctor`)).code).toBe(0);

    await removed.output(`install`, {env: {YARN_PNP_TYPES_VIEW: `false`}});
    expect(removed.exists(`node_modules`)).toBe(false);
  });

  test(`its bundles are told apart from today's, and the installer upgrades in place what its installer wrote`, async () => {
    const project = await makeBareProject({scripts: {a: `echo a`}, tasks: {all: [`a`]}});

    await install(project.root, [`tasks`], {}, RELEASED_CHECKOUT);
    await project.output([`plugin`, `import`, getBundle(`peers`)]);

    expect(await project.yarn(`skein --version`)).toEqual({
      code: 0,
      stdout: `@yarnpkg/plugin-skein-tasks (first release): tasks\n@yarnpkg/plugin-skein-peers ${VERSION}: peers\n`,
      stderr: expect.stringContaining(`different versions`),
    });

    await install(project.root, [`peers`]);

    expect(await project.yarn(`skein --version`)).toEqual({
      code: 0,
      stdout: `@yarnpkg/plugin-skein-tasks ${VERSION}: tasks\n@yarnpkg/plugin-skein-peers ${VERSION}: peers\n`,
      stderr: ``,
    });

    expect(fs.readdirSync(project.path(`.yarn/plugins/@yarnpkg`))).toHaveLength(2);
    expect(await project.output(`all`)).toBe(`[a] a\n`);
  });
});

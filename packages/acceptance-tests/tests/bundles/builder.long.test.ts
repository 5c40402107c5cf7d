// Releases come from scripts/bundle-plugin.mjs, but Yarn's own builder must make working plugins of the same sources.
import {spawnSync} from 'child_process';
import fs from 'fs';
import os from 'os';
import path from 'path';

import {getBundle, makeFolder, makeProject, on, ROOT} from '../rig';

import {VERSION} from './installer';
import {PLUGINS, runTogether} from './together';

const output = fs.mkdtempSync(path.join(os.tmpdir(), `skein-builder-`));

function getBuilderBundle(plugin) {
  return path.join(output, plugin, `bundles/@yarnpkg`, path.basename(getBundle(plugin)));
}

/** The builder writes into the folder that it runs in. In the plugin's own, it would replace a bundle that other tests are using. */
function makeBuildFolder(plugin) {
  const [workspace, folder] = [path.join(ROOT, `packages/plugin-${plugin}`), path.join(output, plugin)];
  const {name, main} = JSON.parse(fs.readFileSync(path.join(workspace, `package.json`), `utf8`));

  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, `package.json`), JSON.stringify({name, main: path.join(workspace, main)}));
  return folder;
}

beforeAll(() => {
  const folders = [`skein`, ...PLUGINS].map(makeBuildFolder);
  const {status, stdout, stderr} = spawnSync(process.execPath, [path.join(__dirname, `runBuilder.cjs`), ...folders], {encoding: `utf8`});

  if (status !== 0)
    throw new Error(`The builder failed:\n${stdout}${stderr}`);
}, 600_000);

afterAll(() => fs.rmSync(output, {recursive: true}));

/** Makes projects that have imported the builder's bundles of these plugins. Their settings can only be added after that. */
function makeSetUp(plugins) {
  return async (manifest, {settings = {}, install = true, ...options} = {}) => {
    const project = await makeProject(manifest, {...options, bundles: [], install: false});

    for (const bundle of plugins.map(getBuilderBundle))
      await project.output([`plugin`, `import`, bundle]);

    project.editSettings(settings);

    if (install)
      await project.output(`install`);

    return project;
  };
}

const GREETER = {dependencies: {greeter: `1.0.0`}};

/** One feature of each plugin. Where a plugin carries code that runs outside Yarn, it's a feature that needs that code. */
const FEATURES = {
  // The supervisor.
  'background-scripts': async setUp => {
    const project = await setUp({backgroundScripts: {nap: {command: `echo up; sleep 1000`, ready: {log: `up`}}}});

    await project.output(`bg start`);
    expect((await project.status()).nap).toMatchObject({state: `running`, supervised: true});
    expect(await project.output(`bg logs nap`)).toBe(`up\n`);
  },

  'fast-run': async setUp => {
    const project = await setUp({scripts: {parent: `node -p process.ppid`, nested: `yarn parent`}});
    await project.output(`exec true`);

    const run = project.start(`nested`);
    expect(await run.result).toEqual({code: 0, stdout: `${run.child.pid}\n`, stderr: ``});
  },

  'importable-scripts': async setUp => {
    const project = await setUp({scripts: `scripts.js`}, {files: {'scripts.js': `module.exports = {scripts: {hello: 'echo imported'}};`}});

    expect(await project.output(`hello`)).toBe(`imported\n`);
  },

  // The observer, without whose word no build is reused.
  'install-hooks': async setUp => {
    const built = {name: `built`, version: `1.0.0`, scripts: {postinstall: `node -e "fs.writeFileSync('out', 'made')"`}};
    const settings = {nodeLinker: `node-modules`, enableScripts: true, installCache: makeFolder(), postInstallScript: `echo hooked`};

    const clone = (await setUp({dependencies: {built: `1.0.0`}}, {settings, packages: [built]})).copy(/^node_modules$|install-state/);
    const install = await clone.output(`install`);

    expect(install).toMatch(/Install cache hit[^]*hooked/);
    expect([install.includes(`must be built`), clone.read(`node_modules/built/out`)]).toEqual([false, `made`]);
  },

  'needs-install': async setUp => {
    const project = await setUp({});
    expect(await project.output(`needs-install`)).toBe(``);

    project.editManifest(GREETER);
    expect(await project.yarn(`needs-install`)).toMatchObject({code: 1, stderr: expect.stringContaining(`greeter`)});
  },

  'nohoist': async setUp => {
    const workspaces = {packages: [`packages/*`], nohoist: [`app/greeter`]};
    const project = await setUp({workspaces}, {workspaces: {app: GREETER}, settings: {nodeLinker: `node-modules`}});

    expect([project.exists(`packages/app/node_modules/greeter`), project.exists(`node_modules/greeter`)]).toEqual([true, false]);
  },

  'peers': async setUp => {
    const workspaces = {app: {dependencies: on(`lib`)}, lib: {peerDependencies: {greeter: `strict:^1.0.0`}}};
    const project = await setUp({}, {workspaces, install: false});

    expect(await project.yarn(`install`)).toMatchObject({code: 1, stdout: expect.stringContaining(`greeter`)});

    project.editManifest(GREETER, `packages/app`);
    await project.output(`install`);
  },

  // The preload, with both of its fixes.
  'pnp-compat': async setUp => {
    const project = await setUp({dependencies: {...on(`lib`), greeter: `1.0.0`}}, {
      folder: `Project`,
      settings: {pnpIgnorePathCase: true, pnpWatchFix: true},
      workspaces: {lib: {peerDependencies: {greeter: `*`}}},
      files: {
        'packages/lib/index.js': ``,
        'main.cjs': `
          const fs = require('fs');
          console.log(require('pnpapi').findPackageLocator(__filename.toLowerCase()).name);

          fs.watch(require.resolve('lib'), () => { console.log('edited'); process.exit(); });
          fs.writeFileSync('packages/lib/index.js', '1');
        `,
      },
    });

    expect(await project.yarn(`node main.cjs`)).toEqual({code: 0, stdout: `root\nedited\n`, stderr: ``});
  },

  'run-before-install': async setUp => {
    const project = await setUp({...GREETER, scripts: {setup: `yarn install && greet`}}, {install: false});

    expect(await project.output(`setup`)).toMatch(/hello from greeter 1\n$/);
  },

  // The observer, which alone can know of a file that git ignores.
  'task-cache': async setUp => {
    const project = await setUp({tasks: {show: {run: `node -p "fs.readFileSync('hidden/input', 'utf8')"`, cache: true}}}, {
      files: {'.gitignore': `hidden\n.yarn\n`, 'hidden/input': `one`},
    });

    project.commitAll();
    await project.output(`show`);
    expect(await project.yarn(`show`)).toMatchObject({stdout: expect.stringContaining(`one`), stderr: expect.stringContaining(`cache hit`)});

    project.write(`hidden/input`, `two`);
    expect(await project.output(`show`)).toContain(`two`);
  },

  'tasks': async setUp => {
    const project = await setUp({scripts: {a: `echo a`}, tasks: {all: [`a`]}});

    expect(await project.output(`all`)).toBe(`[a] a\n`);
    expect(await project.output(`skein --version`)).toContain(`${VERSION}: tasks\n`);
  },

  'workspaces-foreach': async setUp => {
    const project = await setUp({}, {workspaces: {a: {scripts: {show: `echo a`}}}});

    expect(await project.output(`workspaces foreach -A --prefix run show`)).toContain(`[a]: a\n`);
  },
};

test.each(PLUGINS)(`the builder's bundle of %s works`, async plugin => {
  await FEATURES[plugin](makeSetUp(plugin === `task-cache` ? [`tasks`, plugin] : [plugin]));
});

test.each([`background-scripts`, `pnp-compat`, `task-cache`])(`the builder's all-in-one carries the code that %s runs outside Yarn`, async plugin => {
  await FEATURES[plugin](makeSetUp([`skein`]));
});

test(`the builder's all-in-one serves the project that uses every plugin`, async () => {
  await runTogether({linker: `node-modules`, bundles: [], plugins: [getBuilderBundle(`skein`)]});
});

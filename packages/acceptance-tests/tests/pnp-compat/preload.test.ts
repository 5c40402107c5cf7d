import fs from 'fs';

import {on, testOnLinux, YARNS} from '../rig';

import {makePnpProject, release, v1} from './setUp';

const PACKAGES = [release(`dep`, {'index.js': `exports.name = 'dep';`})];

// A lower-cased path is on no disk here, unless a link stands in for a disk that ignores case.
const LOOKUPS = `
  const api = require('./.pnp.cjs');
  const attempt = run => { try { return run(); } catch (error) { return error.code; } };
  console.log(JSON.stringify(process.argv.slice(2).map(folder => {
    const file = folder + '/index.js';
    return [api.findPackageLocator(file)?.name ?? null, ...[
      () => api.resolveRequest('dep', file),
      () => api.resolveToUnqualified('dep', file),
      () => require('module').createRequire(file).resolve('dep'),
    ].map(run => attempt(run).includes('.zip'))];
  })));
`;

const found = name => [name, true, true, true];
const missed = name => [name, false, false, false];

async function lookUp(project, folders, env = {}) {
  return JSON.parse(await project.output([`node`, `lookups.cjs`, ...folders], {env}));
}

describe.each(YARNS)(`Yarn %s`, yarn => {
  testOnLinux(`lower-cased paths find their package, from CommonJS and from ES modules`, async () => {
    const project = await makePnpProject({type: `module`}, {
      yarn,
      folder: `My Project é`,
      settings: {pnpIgnorePathCase: true},
      packages: PACKAGES,
      workspaces: {Widgets: {name: `widgets`, dependencies: v1(`dep`)}},
      files: {
        'packages/Widgets/index.mjs': `export {name} from 'dep';`,
        'main.mjs': `
          import {createRequire} from 'module';
          const file = process.cwd().toLowerCase() + '/packages/widgets/index.mjs';
          console.log((await import(file)).name, createRequire(file)('dep').name);
        `,
      },
    });

    expect(await project.output(`node main.mjs`)).toBe(`dep dep\n`);
  });
});

testOnLinux(`the exact path comes first, real folders stay distinct, and .pnp.cjs is as stock Yarn's`, async () => {
  const dependencies = v1(`dep`);
  const project = await makePnpProject({}, {packages: PACKAGES, files: {'lookups.cjs': LOOKUPS, 'packages/plain/file': ``}, workspaces: {
    Only: {name: `only`, dependencies},
    Linked: {name: `linked`, dependencies},
    Twin: {name: `upper-twin`, dependencies},
    twin: {name: `lower-twin`},
    Plain: {name: `plain`, dependencies},
  }});

  const stock = project.read(`.pnp.cjs`);
  const env = {YARN_PNP_IGNORE_PATH_CASE: `1`};

  await project.output(`install`, {env});
  expect(project.read(`.pnp.cjs`)).toBe(stock);

  project.editManifest({workspaces: [`packages/*`, `!packages/linked`]});
  fs.symlinkSync(`Linked`, project.path(`packages/linked`));

  const folders = [...[`only`, `linked`, `Twin`, `twin`, `TWIN`, `plain`].map(name => project.path(`packages/${name}`)), project.path(`packages/Only`).toUpperCase()];

  expect(await lookUp(project, folders, env)).toEqual([found(`only`), found(`linked`), found(`upper-twin`), missed(`lower-twin`), missed(`root`), missed(`root`), found(`only`)]);
  expect(await lookUp(project, [folders[0], folders[6]])).toEqual([missed(`root`), missed(null)]);
});

test(`a nested Yarn has the preload once, and not at all where it is off`, async () => {
  const show = `node -p process.env.NODE_OPTIONS`;
  const project = await makePnpProject({scripts: {show: `yarn ${show} && YARN_PNP_WATCH_FIX=0 yarn ${show}`}}, {settings: {pnpWatchFix: true}});
  fs.rmSync(project.path(`.yarn/pnp-compat`), {recursive: true});

  const [nested, off] = (await project.output(`run show`, {env: {NODE_OPTIONS: `--no-deprecation`}})).split(`\n`);

  expect(nested).toMatch(/^--require \S+\.pnp\.cjs --no-deprecation --require \S+preload-\w+\.cjs$/);
  expect(off).toMatch(/^--require \S+\.pnp\.cjs --no-deprecation$/);
});

test(`fs.promises.watch sees an edit through a virtual path, and only Vite's watcher is shown virtual folders`, async () => {
  const project = await makePnpProject({dependencies: {...on(`lib`), ...v1(`dep`)}}, {packages: PACKAGES, workspaces: {lib: {peerDependencies: {dep: `*`}}}, files: {
    'packages/lib/index.js': ``,
    'watch.cjs': `
      const fs = require('fs');
      fs.promises.watch(require('path').dirname(require.resolve('lib'))).next().then(({value}) => value.filename, error => error.code).then(result => {
        fs.readdir('.yarn', (error, names) => { console.log(result, names.includes('__virtual__')); process.exit(); });
      });
      fs.writeFileSync('packages/lib/index.js', '// edited');
    `,
  }});

  expect(await project.output(`node watch.cjs`)).toBe(`ENOENT false\n`);
  expect(await project.output(`node watch.cjs`, {env: {YARN_PNP_WATCH_FIX: `1`}})).toBe(`index.js false\n`);
});

test(`a Vite whose watcher isn't recognized gets one warning, and no other watcher does`, async () => {
  // Like Vite's watcher, this lists a folder through a method of the given name, and then watches it.
  const watcher = `
    const fs = require('fs');
    const method = process.argv[2];
    const crawler = {[method](callback) { fs.readdir('.yarn', {withFileTypes: false}, callback); }};

    crawler[method]((error, names) => {
      fs.watch('.yarn').close();
      fs.watch('.yarn').close();
      console.log(names.includes('__virtual__'));
    });
  `;

  const project = await makePnpProject({dependencies: {...on(`lib`), ...v1(`dep`)}}, {
    packages: PACKAGES,
    settings: {pnpWatchFix: true},
    workspaces: {lib: {peerDependencies: {dep: `*`}}},
    files: {'vite/dist/watcher.cjs': watcher, 'other/dist/watcher.cjs': watcher},
  });

  expect(await project.yarn(`node vite/dist/watcher.cjs _exploreDir`)).toEqual({code: 0, stdout: `true\n`, stderr: ``});
  expect(await project.yarn(`node other/dist/watcher.cjs _exploreDir`)).toEqual({code: 0, stdout: `false\n`, stderr: ``});

  expect(await project.yarn(`node vite/dist/watcher.cjs renamed`)).toEqual({
    code: 0,
    stdout: `false\n`,
    stderr: expect.stringMatching(/^Skein: pnpWatchFix doesn't recognize the watcher of this version of Vite, .*\n$/),
  });
});

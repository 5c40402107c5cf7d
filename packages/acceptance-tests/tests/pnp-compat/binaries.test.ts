import fs from 'fs';

import {getCleanEnvironment, makeFolder, on, RunningProcess, testOnLinux} from '../rig';

import {list, makePnpProject, release, v1} from './setUp';

const ON = {pnpTypesView: true};

const PACKAGES = [
  release(`host`, {'index.js': `exports.name = 'host';`}),
  release(`@scope/tool`, {
    'cli.js': `
      import {execSync} from 'child_process';
      import {name} from 'host';

      const inChild = execSync('node -p "require(\\'host\\').name"').toString().trim();
      console.log(JSON.stringify([name, inChild, ...process.argv.slice(2)]));
      process.exit(3);
    `,
    'index.d.ts': `export * from 'deep';`,
  }, {type: `module`, bin: {tool: `cli.js`}, dependencies: v1(`deep`), peerDependencies: {host: `*`}}),
  release(`deep`, {'bin/deep': `console.log('deep');`}, {bin: `bin/deep`}),
  ...[`1.0.0`, `2.0.0`].map(version => release(`compiler`, {'cli.js': `console.log('${version}');`}, {version, bin: {compile: `cli.js`, node: `cli.js`}})),
  release(`server`, {
    'cli.js': `process.on('SIGTERM', () => { console.log('stopping'); process.kill(process.pid, 'SIGKILL'); }); process.stdin.pipe(process.stdout);`,
  }, {bin: `cli.js`}),
];

/** Runs a command as a git hook would: outside Yarn, and with no Yarn on the PATH. */
function start(project, argv, cwd = `.`) {
  const npm = {npm_config_registry: project.registry.url, npm_config_cache: makeFolder(), npm_config_update_notifier: `false`};
  return new RunningProcess(argv, {cwd: project.path(cwd), env: {...getCleanEnvironment(), ...npm}});
}

test(`npx runs the project's own version of a binary, under Plug'n'Play, even after the project has moved`, async () => {
  const original = await makePnpProject({}, {settings: {...ON, enableGlobalCache: false}, packages: PACKAGES, workspaces: {
    app: {dependencies: {...v1(`@scope/tool`, `host`, `compiler`), 'compiler-2': `npm:compiler@2.0.0`}},
  }});

  const project = original.copy(/^$/, `it's $a "é" #1`);
  original.remove(`.pnp.cjs`);
  project.registry.requests.length = 0;

  const npx = (args, cwd) => start(project, [`npx`, `--no`, `--`, ...args], cwd).result;

  expect(await npx([`tool`, `a b`, `$c`], `packages/app`)).toMatchObject({code: 3, stdout: `["host","host","a b","$c"]\n`});

  // The view has this package only for its types, which is enough for npx to take it for installed.
  expect(await npx([`deep`])).toMatchObject({code: 0, stdout: `deep\n`});
  expect(project.registry.requests).toEqual([]);

  await original.output(`install`);
  const shim = await start(original, [original.path(`packages/app/node_modules/.bin/compile`)]).result;

  expect(shim.stdout).toBe(await original.output(`compile`, {cwd: `packages/app`}));
  expect(list(original, `packages/app/node_modules/.bin`)).toEqual([`compile`, `tool`]);
});

testOnLinux(`a shim runs an executable as it is, and passes on input and signals`, async () => {
  const project = await makePnpProject({dependencies: {...v1(`server`), ...on(`native`)}}, {settings: ON, packages: PACKAGES, workspaces: {
    native: {bin: {say: `echo`}},
  }});

  fs.symlinkSync(`/bin/echo`, project.path(`packages/native/echo`));
  expect(await project.output([`exec`, `node_modules/.bin/say under yarn`])).toBe(`under yarn\n`);

  const server = start(project, [project.path(`node_modules/.bin/server`)]);
  server.child.stdin.write(`ready\n`);
  await server.printed(`ready`);

  server.child.kill(`SIGTERM`);
  expect(await server.result).toMatchObject({code: `SIGKILL`, stdout: `ready\nstopping\n`});
});

test(`shims follow the install, and the linker deletes the rest of .bin as ever`, async () => {
  const project = await makePnpProject({dependencies: v1(`deep`, `server`)}, {settings: ON, packages: PACKAGES, files: {'theirs.js': `kept`}});
  expect(await project.output(`install`)).not.toContain(`warnings`);

  project.editManifest({bin: {own: `theirs.js`}});
  project.write(`node_modules/.bin/stray`, ``);
  project.remove(`node_modules/.bin/deep`);
  fs.symlinkSync(`../../theirs.js`, project.path(`node_modules/.bin/deep`));

  await project.output(`remove server`);

  expect([list(project, `node_modules/.bin`), project.read(`theirs.js`)]).toEqual([[`deep`, `own`], `kept`]);
  expect((await start(project, [project.path(`node_modules/.bin/deep`)]).result).stdout).toBe(`deep\n`);

  project.editManifest({bin: {renamed: `theirs.js`}});
  await project.output(`install`);
  expect(list(project, `node_modules/.bin`)).toEqual([`deep`, `renamed`]);

  await project.output(`install`, {env: {YARN_PNP_TYPES_VIEW: `false`}});
  expect(project.exists(`node_modules`)).toBe(false);
});

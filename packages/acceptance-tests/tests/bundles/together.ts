// One project that uses all the plugins, from a fresh clone on.
import fs from 'fs';
import path from 'path';

import {makeFolder, makeProject, makeRandom, on, ROOT} from '../rig';

export const PLUGINS = fs.readdirSync(path.join(ROOT, `packages`)).flatMap(folder => /^plugin-(?!skein$)(.+)/.exec(folder)?.[1] ?? []);

export function shufflePlugins(seed) {
  const {below} = makeRandom(seed);
  const left = [...PLUGINS];

  return PLUGINS.map(() => left.splice(below(left.length), 1)[0]);
}

const PACKAGES = [
  {name: `native`, version: `1.0.0`, types: `index.d.ts`, scripts: {postinstall: `echo "module.exports = 'built'" > index.js`}, contents: {'index.d.ts': `export {};`}},
];

/** How files are saved, and what things are called. */
export const PLAIN = {folder: `project`, script: `check`, save: text => text};

export async function runTogether({yarn, linker, bundles, plugins, style: {folder, script, save} = PLAIN}) {
  const origin = await makeProject({
    workspaces: {packages: [`packages/*`], nohoist: [`app/native`]},
    scripts: {import: `package-scripts.yml`},
    dependencies: {greeter: `1.0.0`},
  }, {
    yarn,
    bundles,
    plugins,
    folder,
    install: false,
    packages: PACKAGES,
    settings: {
      nodeLinker: linker,
      enableScripts: true,
      preFetchScript: `node generate.cjs`,
      treeChangedScript: `greet from the hook`,
      installCache: makeFolder(),
      verifyDepsBeforeRun: `error`,
      verifyDepsIgnoreScripts: [`setup`],
      resolvePeersFromWorkspaceRoot: true,
      strictPeerDependencies: true,
      pnpTypesView: true,
    },
    workspaces: {
      app: {
        dependencies: {...on(`lib`, `generated`), greeter: `1.0.0`, native: `1.0.0`},
        backgroundScripts: {server: {command: `node -e "console.log(require('native')); setInterval(() => {}, 1000)"`, ready: {log: `built`}}},
        tasks: {[script]: {services: [`server`], run: `greet app`}},
      },
      lib: {peerDependencies: {greeter: `strict:^1.0.0`}, scripts: `../../package-scripts.yml`},
    },
    files: {
      'package-scripts.yml': `scripts:\n  setup: yarn install && greet installed\n  ${script}: greet $npm_package_name\n`,
      'generate.cjs': `const fs = require('fs');\nfs.mkdirSync('packages/generated', {recursive: true});\nfs.writeFileSync('packages/generated/package.json', '{\\n  "name": "generated"\\n}\\n');\n`,
    },
  });

  const sources = [`package.json`, `packages/app/package.json`, `packages/lib/package.json`, `package-scripts.yml`, `.yarnrc.yml`];

  for (const file of sources)
    origin.write(file, save(origin.read(file), file));

  expect(await origin.output(`setup`)).toMatch(/Install cache miss: saved[^]*hello from greeter 1 installed\n$/);

  const clone = origin.copy(/(^|\/)(node_modules|\.yarn|\.pnp\..*|generated)$/, folder);
  clone.env.YARN_GLOBAL_FOLDER = makeFolder();
  clone.registry.requests.length = 0;

  const written = sources.map(file => clone.read(file));

  expect(await clone.yarn([script])).toMatchObject({code: 1, stderr: expect.stringContaining(`needs an install`)});

  const setup = await clone.output(`setup`);
  expect(setup).toMatch(/Hook preFetchScript[^]*Install cache hit[^]*hello from greeter 1 from the hook[^]*hello from greeter 1 installed\n$/);
  expect([setup.includes(`must be built`), clone.registry.requests]).toEqual([false, []]);

  const native = fs.realpathSync(clone.path(`packages/app/node_modules/native`));
  expect(path.relative(clone.root, native)).toMatch({'node-modules': /^packages\/app\//, 'pnp': /^node_modules\/\.types\//, 'pnpm': /^node_modules\/\.store\//}[linker]);

  if (linker === `node-modules`)
    expect(await clone.output(`nohoist`)).toContain(`packages/app/node_modules/native`);

  const checks = await clone.output([`workspaces`, `foreach`, `-At`, `--exclude`, `root`, `run`, script]);
  expect(checks).toMatch(/hello from greeter 1 lib\n[^]*hello from greeter 1 app\n/);

  expect(await clone.output(`needs-install --deep`)).toBe(``);
  expect(sources.map(file => clone.read(file))).toEqual(written);

  clone.write(`package.json`, written[0].replace(`app/native`, `app/greeter`));
  expect((await clone.yarn(`needs-install`)).stderr).toContain(`workspaces.nohoist changed`);

  return {origin, clone};
}

import {execSync} from 'child_process';
import fs from 'fs';
import path from 'path';
import * as tar from 'tar';

import {getCleanEnvironment, makeFolder, makeProject, ROOT, RunningProcess} from '../rig';

import {LIBRARY} from './setUp';

/** A folder that has what npm would publish, and nothing else of Skein. */
function unpackLibrary() {
  const folder = makeFolder();
  const env = {...getCleanEnvironment(), npm_config_cache: path.join(folder, `cache`), npm_config_offline: `true`, npm_config_update_notifier: `false`};

  // Packed from a copy, as packing the checkout would rebuild what other tests are using.
  fs.cpSync(LIBRARY, path.join(folder, `copy`), {recursive: true});
  fs.writeFileSync(path.join(folder, `copy/package.json`), JSON.stringify({...JSON.parse(fs.readFileSync(path.join(LIBRARY, `package.json`), `utf8`)), scripts: {}}));

  const cwd = path.join(folder, `node_modules/@yarn-skein/install-state`);
  fs.mkdirSync(cwd, {recursive: true});
  tar.extract({sync: true, strip: 1, cwd, file: path.join(folder, execSync(`npm pack --silent ./copy`, {cwd: folder, env, encoding: `utf8`}).trim())});

  return folder;
}

test(`the published package serves CommonJS, ES modules and TypeScript, and obeys the override`, async () => {
  const project = await makeProject({}, {bundles: [`needs-install`]});
  const folder = unpackLibrary();

  const run = (args, env) => new RunningProcess([process.execPath, ...args], {cwd: folder, env: {...project.env, ROOT: project.root, ...env}}).result;

  const call = {
    'sync.cts': `import {assertConsistentSync} from '@yarn-skein/install-state';
      try { console.log(assertConsistentSync(process.env.ROOT)); } catch (error: any) { console.log(error.code); }`,
    'async.mts': `import {assertConsistent, NeedsInstallError, type Reason} from '@yarn-skein/install-state';
      const codes = (reasons: Array<Reason>) => reasons.map(({code}) => code).join();
      console.log(await assertConsistent(process.env.ROOT).catch(error => error instanceof NeedsInstallError && codes(error.reasons)));`,
    'globals.d.ts': `declare const process: any, console: any;`,
  };

  for (const [name, source] of Object.entries(call))
    fs.writeFileSync(path.join(folder, name), source);

  expect(await run([path.join(ROOT, `node_modules/typescript/bin/tsc`), `--strict`, `--module`, `node16`, `--lib`, `es2022`, ...Object.keys(call)])).toEqual({code: 0, stdout: ``, stderr: ``});

  const runBoth = async env => (await Promise.all([run([`sync.cjs`], env), run([`async.mjs`], env)])).map(({stdout, stderr}) => [stdout.trim(), stderr.includes(`bin was added`)]);

  expect(await runBoth()).toEqual([[`undefined`, false], [`undefined`, false]]);

  project.editManifest({bin: `root.js`});
  expect(await runBoth()).toEqual([[`ERR_NEEDS_INSTALL`, false], [`manifest`, false]]);
  expect(await runBoth({SKEIN_NEEDS_INSTALL: `warn`})).toEqual([[`undefined`, true], [`undefined`, true]]);
  expect(await runBoth({SKEIN_NEEDS_INSTALL: `off`})).toEqual([[`undefined`, false], [`undefined`, false]]);
});

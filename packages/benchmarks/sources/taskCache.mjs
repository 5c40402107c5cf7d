import {execFileSync} from 'node:child_process';
import {chmodSync, existsSync, readdirSync, readFileSync} from 'node:fs';
import {join} from 'node:path';

import {getYarn} from '../../../scripts/toolchain.mjs';

import {REAL_DEPENDENCIES, writeWorkspaces} from './monorepo.mjs';

/** @typedef {import('./Bench.mjs').Bench} Bench */
/** @typedef {import('./Bench.mjs').Command} Command */

const FILES = 40;
const BUILD = `mkdir -p dist && cp src/0.js dist/index.js`;
const GITIGNORE = `node_modules\ndist\n.yarn\n.turbo\n.nx\n.wireit\n`;

const TURBO_PACKAGE = `@turbo/linux-${process.arch === `x64` ? `64` : process.arch}`;

const PEER_SETTINGS = {
  TURBO_TELEMETRY_DISABLED: `1`, TURBO_NO_UPDATE_NOTIFIER: `1`, NX_DAEMON: `false`, NX_NO_CLOUD: `true`, DO_NOT_TRACK: `1`,
};

/**
 * @param {Bench} bench
 * @param {string} project
 * @param {object} manifest
 */
async function install(bench, project, manifest) {
  bench.write(`${project}/.gitignore`, GITIGNORE);
  bench.write(`${project}/.yarnrc.yml`, `nodeLinker: node-modules\nnpmMinimalAgeGate: 0\n`);

  await bench.makeProject(project, {packageManager: `yarn@4.18.1`, ...manifest});

  const author = [`-c`, `user.name=Bench`, `-c`, `user.email=bench@example.com`];

  for (const args of [[`init`, `-q`], [`add`, `.`], [...author, `commit`, `-qm`, `Start`]])
    execFileSync(`git`, args, {cwd: join(bench.folder, project)});
}

/**
 * @param {Bench} bench
 * @param {string} project
 * @param {number} size
 * @param {object} manifest The root's.
 * @param {(dependencies: Array<string>) => object} getFields What each workspace has for its `build`.
 */
async function makeMonorepo(bench, project, size, manifest, getFields = () => ({scripts: {build: BUILD}})) {
  writeWorkspaces(bench, project, size);

  for (const name of readdirSync(join(bench.folder, project, `packages`))) {
    const file = `${project}/packages/${name}/package.json`;
    const fields = JSON.parse(readFileSync(join(bench.folder, file), `utf8`));

    bench.write(file, {...fields, ...getFields(Object.keys(fields.dependencies))});

    for (let index = 0; index < FILES; index++)
      bench.write(`${project}/packages/${name}/src/${index}.js`, `export const ${name} = ${index};\n`.repeat(40));
  }

  await install(bench, project, {workspaces: [`packages/*`], ...manifest});
}

/**
 * A run that is timed as all hits must really be one.
 *
 * @param {Bench} bench
 * @param {Command} command
 * @param {string} text
 */
async function expectPrinted(bench, command, text) {
  const {child, done} = bench.spawn(command);
  let output = ``;

  for (const stream of [child.stdout, child.stderr])
    stream.on(`data`, chunk => output += chunk);

  await done;

  if (!output.includes(text))
    throw new Error(`${command.argv.join(` `)} didn't print "${text}":\n${output.slice(-1000)}`);
}

/**
 * @param {Bench} bench
 * @param {number} size
 */
async function compareWithPeers(bench, size) {
  const task = {dependsOn: [`^build`], outputs: [`dist/**`]};

  bench.write(`turbo/turbo.json`, {tasks: {build: task}});
  bench.write(`nx/nx.json`, {targetDefaults: {build: {...task, outputs: [`{projectRoot}/dist`], cache: true}}, analytics: false});

  await makeMonorepo(bench, `turbo`, size, {devDependencies: {turbo: `2.11.14`}, scriptsMeta: {'*#build': task}});

  // Nx would start a Yarn for each script, as turbo does. It gets the command itself, which is its faster way.
  await makeMonorepo(bench, `nx`, size, {devDependencies: {nx: `^21.0.0`}}, () => ({
    scripts: {},
    nx: {targets: {build: {command: BUILD, options: {cwd: `{projectRoot}`}}}},
  }));

  const everything = readdirSync(join(bench.folder, `nx/packages`)).map(name => `./packages/${name}:build`);
  const wireitRoot = {devDependencies: {wireit: `^0.14.0`}, scripts: {build: `wireit`}, wireit: {build: {dependencies: everything}}};

  await makeMonorepo(bench, `wireit`, size, wireitRoot, dependencies => ({
    scripts: {build: `wireit`},
    wireit: {
      build: {command: BUILD, files: [`src/**`], output: [`dist/**`], dependencies: dependencies.map(name => `../${name}:build`)},
    },
  }));

  // The bare binary looks for a `yarn` to start the scripts with.
  bench.write(`bin/yarn`, `#!/bin/sh\nexec "${process.execPath}" "${getYarn()}" "$@"\n`);
  chmodSync(join(bench.folder, `bin/yarn`), 0o755);

  const env = {...PEER_SETTINGS, PATH: `${join(bench.folder, `bin`)}:${process.env.PATH}`};

  /** @type {(project: string, args: string) => Command} */
  const peer = (project, args) => ({...bench.stock(project, args), env});

  console.log(`all misses, ${size} workspaces of ${FILES} files`);

  const skein = bench.skein(`turbo`, `tasks run -A build`);
  const turbo = peer(`turbo`, `turbo run build`);
  const others = {Nx: peer(`nx`, `nx run-many -t build`), Wireit: peer(`wireit`, `build`)};

  const misses = await bench.compare(1, {'Skein': skein, 'yarn turbo': turbo, ...others});
  bench.check(`all misses, against yarn turbo`, misses.Skein / misses[`yarn turbo`], 0.2);

  for (const project of [`turbo`, `nx`, `wireit`])
    if (!existsSync(join(bench.folder, project, `packages/w10000/dist/index.js`)))
      throw new Error(`Nothing was built in the project of ${project}`);

  console.log(`all hits`);
  await expectPrinted(bench, skein, `${size} hits, 0 misses`);
  await expectPrinted(bench, turbo, `${size} cached, ${size} total`);

  const bare = {...turbo, argv: [join(bench.folder, `turbo/node_modules`, TURBO_PACKAGE, `bin/turbo`), `run`, `build`]};
  const hits = await bench.compare(5, {'Skein': skein, 'yarn turbo': turbo, 'the bare turbo binary': bare});

  // These two take several times as long, and no target depends on them.
  await bench.compare(1, others);

  bench.check(`all hits, against yarn turbo`, hits.Skein / hits[`yarn turbo`], 1);

  const againstBare = hits.Skein / hits[`the bare turbo binary`];
  console.log(`       all hits, against the bare turbo binary: ${againstBare.toFixed(3)}× (the goal is 1×)`);
}

/**
 * @param {Bench} bench
 * @param {number} size
 */
async function measureObserving(bench, size) {
  const source = Array.from({length: 30}, (_, line) => `export const f${line} = (a: number[]) => a.map(String);\n`).join(``);

  for (let index = 0; index < size; index++)
    bench.write(`observed/src/${index}.ts`, source);
  for (let index = 0; index < size / 10; index++)
    bench.write(`observed/tests/${index}.test.js`, `test('adds', () => expect(${index} + 1).toBeGreaterThan(0));\n`);

  bench.write(`observed/tsconfig.json`, {compilerOptions: {outDir: `dist`, strict: true, declaration: true, types: []}, include: [`src`]});

  await install(bench, `observed`, {
    devDependencies: {jest: REAL_DEPENDENCIES.jest, typescript: REAL_DEPENDENCIES.typescript},
    scripts: {build: `tsc`, test: `jest`},
    scriptsMeta: {build: {outputs: [`dist/**`]}, test: {cache: true}},
  });

  for (const [tool, script] of [[`tsc`, `build`], [`Jest`, `test`]]) {
    console.log(tool);

    // The first run fills the tool's own caches, and the digests of the project's files.
    await bench.time(bench.skein(`observed`, `tasks run ${script}`));

    const times = await bench.compare(5, {
      'without the cache': bench.skein(`observed`, `tasks run ${script} --no-cache`),
      'observed and saved': bench.skein(`observed`, `tasks run ${script} --force`),
    });

    bench.check(`${tool}, observed and saved`, times[`observed and saved`] / times[`without the cache`], 1.05);
  }
}

/**
 * @param {Bench} bench
 * @param {number} size
 */
export async function benchmarkTaskCache(bench, size = 500) {
  await compareWithPeers(bench, size);
  await measureObserving(bench, size);
}

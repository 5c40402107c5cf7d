import {execFileSync} from 'child_process';
import fs from 'fs';
import os from 'os';
import path from 'path';

import {onCleanUp} from './cleanUp';
import {RunningProcess} from './processes';
import {startRegistry} from './registry';

export const ROOT = path.join(__dirname, `../../../..`);
export const YARN_RELEASES = JSON.parse(process.env.SKEIN_TEST_RELEASES);

/** For a quick test that runs on each Yarn. `yarn test` leaves the older ones to `yarn test:yarns`. */
export const YARNS = process.env.SKEIN_TEST_ONE_YARN ? [process.env.SKEIN_TEST_YARN] : Object.keys(YARN_RELEASES);

/** `skein` is the all-in-one; any other name is a single plugin's. */
export function getBundle(name) {
  return path.join(ROOT, `packages/plugin-${name}/bundles/@yarnpkg/plugin-${name === `skein` ? name : `skein-${name}`}.js`);
}

export function parseLines(ndjson) {
  return ndjson.split(`\n`).filter(Boolean).map(line => JSON.parse(line));
}

export function makeFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `skein-test-`)));
  onCleanUp(() => fs.rmSync(folder, {recursive: true, force: true, maxRetries: 5}));
  return folder;
}

/** Leaves out what the Yarn that runs the tests, a CI or a terminal has added. */
export function getCleanEnvironment() {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => {
    return !/^(YARN_|npm_(?!config_registry)|BERRY_|SKEIN_|GITHUB_|COREPACK_ROOT$|(INIT|PROJECT)_CWD$|(FORCE|NO)_COLOR$|NODE_(OPTIONS|ENV)$|CI$)/.test(name);
  }));

  const PATH = process.env.PATH.split(path.delimiter).filter(folder => folder !== process.env.BERRY_BIN_FOLDER).join(path.delimiter);
  return {...env, PATH, TERM: `xterm-256color`, YARN_ENABLE_TELEMETRY: `0`, SKEIN_PROCESS_TABLE: process.env.SKEIN_TEST_PROCESS_TABLE};
}

/**
 * It lies outside the checkout, since tools that look for `node_modules` above a cached package would find the checkout's own.
 * The path has no link in it, as Plug'n'Play would then lose track of packages with peers.
 */
function getSharedGlobalFolder() {
  const folder = path.join(os.tmpdir(), `skein-test-global-${os.userInfo().username}`);
  fs.mkdirSync(folder, {recursive: true, mode: 0o700});
  return fs.realpathSync(folder);
}

function formatSettings(settings) {
  return Object.entries(settings).flatMap(([key, value]) => value === undefined ? [] : `${key}: ${JSON.stringify(value)}\n`).join(``);
}

export class Project {
  constructor(public root, public release, public env) {
    onCleanUp(async () => {
      if (this.exists(`.yarn/bg`))
        await this.yarn([`bg`, `stop`, `-A`]);
    });
  }

  path(file) {
    return path.join(this.root, file);
  }

  exists(file) {
    return fs.existsSync(this.path(file));
  }

  read(file) {
    return fs.readFileSync(this.path(file), `utf8`);
  }

  write(file, content) {
    fs.mkdirSync(path.dirname(this.path(file)), {recursive: true});
    fs.writeFileSync(this.path(file), typeof content === `string` ? content : `${JSON.stringify(content, null, 2)}\n`);
  }

  editManifest(fields, folder = `.`) {
    this.write(`${folder}/package.json`, {...JSON.parse(this.read(`${folder}/package.json`)), ...fields});
  }

  remove(file) {
    fs.rmSync(this.path(file), {recursive: true});
  }

  /** Replaces settings in .yarnrc.yml; one that is undefined is taken out. */
  editSettings(settings) {
    const kept = this.read(`.yarnrc.yml`).split(/(?<=\n)/).filter(line => !(line.split(`:`)[0] in settings));
    this.write(`.yarnrc.yml`, kept.join(``) + formatSettings(settings));
  }

  /** Copies the project to a folder at another depth, without the paths that `omitted` matches. */
  copy(omitted = /^$/, folder = `copy`) {
    const root = path.join(makeFolder(), `deeper`, folder);
    fs.cpSync(this.root, root, {recursive: true, verbatimSymlinks: true, preserveTimestamps: true, filter: file => file === this.root || !omitted.test(path.relative(this.root, file))});

    return Object.assign(new Project(root, this.release, {...this.env}), {registry: this.registry});
  }

  /** Makes the project a git repository with one commit on `main`. */
  commitAll() {
    for (const args of [[`init`, `-q`, `-b`, `main`], [`add`, `.`], [`-c`, `user.name=Test`, `-c`, `user.email=test@example.com`, `commit`, `-qm`, `Start`]])
      execFileSync(`git`, args, {cwd: this.root});
  }

  /** Starts Yarn. Arguments given as one string are split at spaces. */
  start(args, {cwd = `.`, env = {}, ...options} = {}) {
    const argv = typeof args === `string` ? args.split(` `) : args;
    return new RunningProcess([process.execPath, path.join(__dirname, `launcher.cjs`), this.release, ...argv], {cwd: this.path(cwd), env: {...this.env, ...env}, ...options});
  }

  yarn(args, options) {
    return this.start(args, options).result;
  }

  /** Runs Yarn, requires it to succeed, and resolves with its stdout. */
  async output(args, options) {
    const {code, stdout, stderr} = await this.yarn(args, options);
    if (code !== 0)
      throw new Error(`"yarn ${args}" exited with ${code}:\n${stdout}${stderr}`);

    return stdout;
  }

  /** `bg status --json`, by name. */
  async status(...args) {
    return Object.fromEntries(parseLines(await this.output([`bg`, `status`, `--json`, ...args])).map(status => [status.name, status]));
  }
}

/**
 * Makes an installed project with Skein in it, which is removed when the test ends. Its registry serves
 * `fixtures/` and the `packages`; `realRegistry` is for the long tests that need real tools.
 */
export async function makeProject(manifest, options = {}) {
  const {workspaces = {}, files = {}, settings = {}, bundles = [`skein`], plugins = [], yarn = process.env.SKEIN_TEST_YARN, folder = `project`, install = true} = options;
  const {packages = [], realRegistry = false} = options;

  const home = makeFolder();

  const registry = realRegistry ? null : await startRegistry(packages);

  // Real packages are fetched once, into a cache that outlives the test. Loopback needs no certificates, which slow Node's start.
  const source = registry === null
    ? {...JSON.parse(process.env.SKEIN_TEST_NETWORK), YARN_GLOBAL_FOLDER: getSharedGlobalFolder()}
    : {YARN_NPM_REGISTRY_SERVER: registry.url, YARN_UNSAFE_HTTP_WHITELIST: `127.0.0.1`, YARN_GLOBAL_FOLDER: path.join(home, `global`), NODE_EXTRA_CA_CERTS: undefined};

  const project = new Project(path.join(home, folder), YARN_RELEASES[yarn], {...getCleanEnvironment(), ...source});
  project.registry = registry;

  project.write(`package.json`, {name: `root`, ...Object.keys(workspaces).length > 0 && {workspaces: [`packages/*`]}, ...manifest});
  project.write(`yarn.lock`, ``);
  project.write(`.yarnrc.yml`, formatSettings({...settings, plugins: [...plugins, ...bundles.map(getBundle)]}));

  for (const [name, fields] of Object.entries(workspaces))
    project.write(`packages/${name}/package.json`, {name, ...fields});
  for (const [file, content] of Object.entries(files))
    project.write(file, content);

  if (install)
    await project.output(`install`);

  return project;
}

/** A `dependencies` field that names workspaces. */
export function on(...names) {
  return Object.fromEntries(names.map(name => [name, `workspace:*`]));
}

import {spawn} from 'node:child_process';
import {once} from 'node:events';
import {mkdirSync, mkdtempSync, rmSync, writeFileSync} from 'node:fs';
import {tmpdir} from 'node:os';
import {dirname, join} from 'node:path';

import {ALL_IN_ONE, getYarn, getYarnSettings, npm} from '../../../scripts/toolchain.mjs';

/**
 * @typedef {object} Command
 * @property {Array<string>} argv
 * @property {string} cwd
 * @property {NodeJS.ProcessEnv} [env]
 * @property {() => void} [prepare] Runs before each timing, and isn't part of it.
 */

/**
 * What the Yarn that runs the benchmarks has added would reach the tools under test. Extra certificates
 * can triple the time that Node takes to start, which would flatter every ratio, so only Yarn gets them.
 */
const DROPPED_VARIABLE = /^(npm_(?!config_)|BERRY_|(INIT|PROJECT)_CWD$|NODE_EXTRA_CA_CERTS$)/;

/** @param {Array<number>} times */
export function getMedian(times) {
  return [...times].sort((a, b) => a - b)[Math.floor(times.length / 2)];
}

/** A folder to work in, the commands to compare, and the list of verdicts. */
export class Bench {
  folder = mkdtempSync(join(tmpdir(), `skein-bench-`));
  missed = 0;

  env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !DROPPED_VARIABLE.test(name))),
    ...process.env.NODE_EXTRA_CA_CERTS && {YARN_HTTPS_CA_FILE_PATH: process.env.NODE_EXTRA_CA_CERTS},
    ...getYarnSettings(),
    YARN_ENABLE_IMMUTABLE_INSTALLS: `false`,
    npm_config_update_notifier: `false`,
    pnpm_config_update_notifier: `false`,
  };

  /**
   * @param {string} path
   * @param {string | object} content
   */
  write(path, content) {
    mkdirSync(dirname(join(this.folder, path)), {recursive: true});
    writeFileSync(join(this.folder, path), typeof content === `string` ? content : JSON.stringify(content, null, 2));
  }

  /** @param {Array<string>} paths */
  remove(...paths) {
    for (const path of paths)
      rmSync(join(this.folder, path), {recursive: true, force: true});
  }

  /**
   * @param {string} name
   * @param {object} manifest
   */
  async makeProject(name, manifest) {
    this.write(`${name}/package.json`, {name, private: true, ...manifest});
    this.write(`${name}/yarn.lock`, ``);

    await this.time(this.stock(name, `install`));
  }

  /**
   * @param {string} project
   * @param {string} args
   * @returns {Command}
   */
  stock(project, args) {
    return {argv: [process.execPath, getYarn(), ...args.split(` `)], cwd: join(this.folder, project)};
  }

  /**
   * @param {string} project
   * @param {string} args
   * @returns {Command}
   */
  skein(project, args) {
    return {...this.stock(project, args), env: {YARN_PLUGINS: ALL_IN_ONE}};
  }

  /** Installs pnpm, and returns the path of its binary. */
  installPnpm() {
    this.write(`tools/package.json`, {});
    npm(`install --loglevel error pnpm@12`, join(this.folder, `tools`));

    return join(this.folder, `tools/node_modules/.bin/pnpm`);
  }

  /** @param {Command} command */
  spawn({argv: [program, ...args], cwd, env}) {
    const child = spawn(program, args, {cwd, env: {...this.env, ...env}, stdio: [`ignore`, `pipe`, `pipe`]});

    let stderr = ``;
    child.stderr.on(`data`, chunk => stderr += chunk);

    const done = once(child, `close`).then(([code]) => {
      if (code !== 0)
        throw new Error(`${[program, ...args].join(` `)} exited with ${code}\n${stderr}`);
    });

    return {child, done};
  }

  /**
   * Runs a command to success, and returns its wall time in seconds.
   *
   * @param {Command} command
   */
  async time(command) {
    command.prepare?.();

    const startedAt = performance.now();
    const {child, done} = this.spawn(command);

    child.stdout.resume();
    await done;

    return (performance.now() - startedAt) / 1000;
  }

  /**
   * Runs the commands in turn, and returns the median time of the first. Each other one's is that times its median
   * ratio to the first within a round, so that a slow spell of the machine cancels out.
   *
   * @template {string} Name
   * @param {number} rounds
   * @param {Record<Name, Command>} commands
   * @returns {Promise<Record<Name, number>>}
   */
  async compare(rounds, commands) {
    const entries = Object.entries(commands).map(([name, command]) => ({name, command, times: /** @type {Array<number>} */ ([])}));

    for (let round = 0; round < rounds; round++)
      for (const {command, times} of entries)
        times.push(await this.time(command));

    const [{times: firstTimes}] = entries;

    return /** @type {Record<Name, number>} */ (Object.fromEntries(entries.map(({name, times}) => {
      const median = getMedian(firstTimes) * getMedian(times.map((time, round) => time / firstTimes[round]));
      console.log(`  ${name}: ${median.toFixed(3)} s (${rounds === 1 ? `one run` : `median of ${rounds}`})`);
      return [name, median];
    })));
  }

  /**
   * @param {string} name
   * @param {number} value
   * @param {number} limit
   * @param {string} unit
   */
  check(name, value, limit, unit = `×`) {
    const isMet = value <= limit;
    const figure = value.toFixed(unit === ` MB` ? 0 : 3);

    this.missed += isMet ? 0 : 1;
    console.log(`${isMet ? `met   ` : `MISSED`} ${name}: ${figure}${unit} (at most ${limit}${unit})`);
  }

  dispose() {
    rmSync(this.folder, {recursive: true, force: true});
  }
}

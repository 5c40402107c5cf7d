#!/usr/bin/env node
// `npx yarn-skein [plugin…]`: imports Skein's bundles into the Yarn project around the current folder.
import {spawnSync} from 'node:child_process';
import {copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs';
import {dirname, join, resolve} from 'node:path';
import {fileURLToPath} from 'node:url';

const DIST = fileURLToPath(new URL(`../dist`, import.meta.url));

/** The top-level `plugins` key of a .yarnrc.yml, with the lines of its list. */
const PLUGINS_BLOCK = /(?<=^\uFEFF?)plugins:.*(?:(?:\r?\n(?:#.*)?)*\r?\n[ -].*)*/m;

const SET_UP_YARN = `To make it one, run this in the folder of its package.json, then try again:\n\n  corepack enable\n  yarn set version stable\n  yarn install`;

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(message);
  process.exit(1);
}

/** @param {string} path */
function readIfPresent(path) {
  return existsSync(path) ? readFileSync(path, `utf8`) : ``;
}

/** @param {string} folder */
function getPinnedYarn(folder) {
  return /"packageManager"\s*:\s*"yarn@(\d+)/.exec(readIfPresent(join(folder, `package.json`)))?.[1];
}

/** The folder of the lockfile, as for Yarn; or, before the first install, the nearest that is set up for Yarn. */
function findProject() {
  const folders = [process.cwd()];
  for (let parent = dirname(folders[0]); !folders.includes(parent); parent = dirname(parent))
    folders.push(parent);

  const packages = folders.filter(folder => existsSync(join(folder, `package.json`)));

  return packages.find(folder => existsSync(join(folder, `yarn.lock`)))
    ?? packages.find(folder => getPinnedYarn(folder) !== undefined || existsSync(join(folder, `.yarnrc.yml`)));
}

/**
 * @param {Array<string>} command
 * @param {string} cwd
 */
function run([program, ...args], cwd) {
  const env = {...process.env, COREPACK_ENABLE_AUTO_PIN: `0`, COREPACK_ENABLE_DOWNLOAD_PROMPT: `0`, YARN_ENABLE_TELEMETRY: `0`};

  // On Windows, `yarn` and `corepack` are batch files. The arguments that they get are Skein's own constants.
  return spawnSync(program, args, {cwd, env, encoding: `utf8`, shell: process.platform === `win32` && program !== process.execPath});
}

/**
 * Finds a way to run the project's Yarn, which need not be on the PATH.
 *
 * @param {string} project
 */
function findYarn(project) {
  const yarnPath = /^\uFEFF?yarnPath:[ \t]*(["']?)(.+?)\1[ \t]*(?: #.*)?\r?$/m.exec(readIfPresent(join(project, `.yarnrc.yml`)))?.[2];

  const candidates = [
    ...yarnPath ? [[process.execPath, resolve(project, yarnPath)]] : [],
    [`yarn`],
    ...getPinnedYarn(project) === `4` ? [[`corepack`, `yarn`]] : [],
  ];

  let problem = `Yarn wasn't found`;

  for (const command of candidates) {
    const {status, stdout, stderr} = run([...command, `--version`], project);
    if (status === 0 && stdout.startsWith(`4.`))
      return command;

    if (status !== null)
      problem = status === 0 ? `this one uses Yarn ${stdout.trim()}` : `Yarn failed here with "${`${stdout}${stderr}`.trim().split(`\n`)[0]}"`;
  }

  return fail(`Skein needs a Yarn 4 project, and ${problem}. ${SET_UP_YARN}`);
}

/**
 * Yarn writes .yarnrc.yml anew, without its comments and layout. This puts the new list of plugins into
 * the old text instead, unless Yarn then reads other plugins from it, as it may if that is in flow style.
 *
 * @param {string} project
 * @param {Array<string>} yarn
 * @param {string} original
 */
function restoreLayout(project, yarn, original) {
  const file = join(project, `.yarnrc.yml`);
  const rewritten = readIfPresent(file);

  const newline = original.includes(`\r\n`) ? `\r\n` : `\n`;
  const block = PLUGINS_BLOCK.exec(rewritten)?.[0].replace(/\r?\n/g, newline);

  if (block === undefined || original.trim() === ``)
    return;

  const listPlugins = () => run([...yarn, `plugin`, `runtime`, `--json`], project).stdout;
  const plugins = listPlugins();

  writeFileSync(file, PLUGINS_BLOCK.test(original) ? original.replace(PLUGINS_BLOCK, () => block) : `${original}${original.endsWith(`\n`) ? `` : newline}${newline}${block}${newline}`);

  if (listPlugins() !== plugins)
    writeFileSync(file, rewritten);
}

/**
 * The bundle is put in its place first, so that .yarnrc.yml doesn't record a path into npx's cache.
 *
 * @param {string} project
 * @param {Array<string>} yarn
 * @param {string} name
 */
function importBundle(project, yarn, name) {
  const relativePath = `./.yarn/plugins/@yarnpkg/${name}.cjs`;
  const target = join(project, relativePath);
  const isUpgrade = existsSync(target);

  mkdirSync(dirname(target), {recursive: true});
  copyFileSync(join(DIST, `${name}.js`), target);

  const {status, stdout, stderr} = run([...yarn, `plugin`, `import`, relativePath], project);

  if (status !== 0) {
    if (!isUpgrade)
      rmSync(target);

    fail(`Yarn couldn't import ${name}:\n${stdout}${stderr}`);
  }

  console.log(`${isUpgrade ? `Updated` : `Imported`} @yarnpkg/${name} in ${project}`);
}

if (!existsSync(DIST))
  fail(`Skein's bundles haven't been built. Run "node scripts/bootstrap.mjs" in its checkout.`);

const plugins = readdirSync(DIST).flatMap(file => /^plugin-skein-(.+)\.js$/.exec(file)?.[1] ?? []);
const usage = `Usage: npx yarn-skein [plugin…]\n\nImports all of Skein into the current Yarn project, or only these plugins: ${plugins.join(`, `)}.`;

const names = process.argv.slice(2).map(name => name.replace(/^(@yarnpkg\/)?(plugin-)?(skein-)?/, ``));
const unknown = names.find(name => !plugins.includes(name));

if (unknown === `--help` || unknown === `-h`) {
  console.log(usage);
} else if (unknown !== undefined) {
  fail(`Skein has no plugin "${unknown}".\n\n${usage}`);
} else {
  const project = findProject() ?? fail(`Skein needs a Yarn 4 project, and ${process.cwd()} isn't in one. ${SET_UP_YARN}`);
  const yarn = findYarn(project);
  const settings = readIfPresent(join(project, `.yarnrc.yml`));

  for (const name of names.length > 0 ? names.map(name => `plugin-skein-${name}`) : [`plugin-skein`])
    importBundle(project, yarn, name);

  restoreLayout(project, yarn, settings);
}

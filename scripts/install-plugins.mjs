#!/usr/bin/env node
// `npx yarn-skein [plugin…]`: imports Skein's bundles into the Yarn project around the current folder.
import {spawnSync} from 'node:child_process';
import {copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs';
import {createRequire} from 'node:module';
import {dirname, join} from 'node:path';
import {fileURLToPath} from 'node:url';
import {isDeepStrictEqual} from 'node:util';

const DIST = fileURLToPath(new URL(`../dist`, import.meta.url));
const YARNRC_READER = join(DIST, `yarnrc.cjs`);

/** The top-level `plugins` key of a .yarnrc.yml, with the lines of its list. */
const PLUGINS_BLOCK = /(?<=^\uFEFF?)(["']?)plugins\1[ \t]*:.*(?:(?:\r?\n(?:#.*)?)*\r?\n[ -].*)*/m;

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

/** @returns {typeof import('../packages/core/sources/config/yarnrc')} */
function loadYarnrcReader() {
  return createRequire(import.meta.url)(YARNRC_READER);
}

/** @param {string} folder */
function locateYarn(folder) {
  return loadYarnrcReader().locateYarn(folder).catch(error => fail(`Yarn's settings can't be read: ${error.message}`));
}

/** @param {string} folder */
function getPinnedYarn(folder) {
  return /"packageManager"\s*:\s*"yarn@(\d+)/.exec(readIfPresent(join(folder, `package.json`)))?.[1];
}

/** The folder of the lockfile, as for Yarn; or, before the first install, the nearest that is set up for Yarn. */
async function findProject() {
  const folders = [process.cwd()];
  for (let parent = dirname(folders[0]); !folders.includes(parent); parent = dirname(parent))
    folders.push(parent);

  const packages = folders.filter(folder => existsSync(join(folder, `package.json`)));
  const {yarnPath, rcFilename} = await locateYarn(process.cwd());

  return packages.find(folder => existsSync(join(folder, `yarn.lock`)))
    ?? packages.find(folder => getPinnedYarn(folder) !== undefined || existsSync(join(folder, rcFilename)))
    ?? (yarnPath === null ? undefined : packages[0]);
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
 * @param {string | null} yarnPath
 */
function findYarn(project, yarnPath) {
  if (yarnPath !== null && !existsSync(yarnPath))
    fail(`The yarnPath setting names ${yarnPath}, which doesn't exist. Restore that file, or correct the setting.`);

  const candidates = [
    ...yarnPath ? [[process.execPath, yarnPath]] : [],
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
 * Puts the list of plugins from Yarn's rewrite of a .yarnrc.yml into the file's original text.
 *
 * @param {string} original
 * @param {string} rewritten
 * @returns {string | null} Null if the result would mean something else, as it does for a file in flow style.
 */
function transferPlugins(original, rewritten) {
  const {parseSettings} = loadYarnrcReader();

  const newline = original.includes(`\r\n`) ? `\r\n` : `\n`;
  const block = PLUGINS_BLOCK.exec(rewritten)?.[0].replace(/\r?\n/g, newline) ?? ``;
  const settings = parseSettings(original);

  const edited = `plugins` in settings
    ? original.replace(PLUGINS_BLOCK, () => block)
    : `${original}${original.endsWith(`\n`) ? `` : newline}${newline}${block}${newline}`;

  try {
    return isDeepStrictEqual(parseSettings(edited), {...settings, plugins: parseSettings(rewritten).plugins}) ? edited : null;
  } catch {
    return null;
  }
}

/**
 * Yarn writes .yarnrc.yml anew when it imports a plugin, without its comments and layout. This brings them back.
 *
 * @param {string} file
 * @param {string} original
 */
function restoreLayout(file, original) {
  if (original.trim() === ``)
    return;

  const edited = transferPlugins(original, readIfPresent(file));

  if (edited === null)
    console.error(`Yarn has written ${file} anew, with the same settings but without its comments and layout.`);
  else
    writeFileSync(file, edited);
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

    // When Yarn crashes, Node quotes the line of its minified source, which fills many screens.
    fail(`Yarn couldn't import ${name}:\n${`${stdout}${stderr}`.replace(/^.{1000,}\n/gm, ``)}`);
  }

  console.log(`${isUpgrade ? `Updated` : `Imported`} @yarnpkg/${name} in ${project}`);
}

if (!existsSync(YARNRC_READER))
  fail(`Skein's bundles haven't been built. Run "node scripts/bootstrap.mjs" in its checkout.`);

const plugins = readdirSync(DIST).flatMap(file => /^plugin-skein-(.+)\.js$/.exec(file)?.[1] ?? []);

// The one that needs no set-up is named first, as in the README.
const listed = [...plugins].sort((a, b) => Number(b === `fast-run`) - Number(a === `fast-run`));
const usage = `Usage: npx yarn-skein [plugin…]\n\nImports all of Skein into the current Yarn project, or only these plugins: ${listed.join(`, `)}.`;

const names = process.argv.slice(2).map(name => name.replace(/^(@yarnpkg\/)?(plugin-)?(skein-)?/, ``));
const unknown = names.find(name => !plugins.includes(name));

if (unknown === `--help` || unknown === `-h`) {
  console.log(usage);
} else if (unknown !== undefined) {
  fail(`Skein has no plugin "${unknown}".\n\n${usage}`);
} else {
  const project = await findProject() ?? fail(`Skein needs a Yarn 4 project, and ${process.cwd()} isn't in one. ${SET_UP_YARN}`);

  const {yarnPath, rcFilename} = await locateYarn(project);
  const yarn = findYarn(project, yarnPath);
  const rcFile = join(project, rcFilename);

  for (const name of names.length > 0 ? names.map(name => `plugin-skein-${name}`) : [`plugin-skein`]) {
    const original = readIfPresent(rcFile);

    importBundle(project, yarn, name);
    restoreLayout(rcFile, original);
  }
}

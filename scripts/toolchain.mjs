// Gets Yarn through npm, and runs it with npm's view of the network. It needs nothing but Node.
import {execSync, spawnSync} from 'node:child_process';
import {copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync} from 'node:fs';
import {tmpdir} from 'node:os';
import {dirname, join} from 'node:path';
import {fileURLToPath} from 'node:url';

export const ROOT = fileURLToPath(new URL(`..`, import.meta.url));

export const ALL_IN_ONE = join(ROOT, `packages/plugin-skein/bundles/@yarnpkg/plugin-skein.js`);

/** @type {string} */
export const PINNED_YARN = JSON.parse(readFileSync(join(ROOT, `package.json`), `utf8`)).packageManager.replace(/^yarn@/, ``);

const QUIET_NPM = {npm_config_update_notifier: `false`, npm_config_audit: `false`, npm_config_fund: `false`};

/**
 * @param {string} command Only ever a constant or a version number: it goes through a shell, as npm is a batch file on Windows.
 * @param {string} cwd
 */
export function npm(command, cwd) {
  return execSync(`npm ${command}`, {cwd, encoding: `utf8`, env: {...process.env, ...QUIET_NPM}, stdio: [`ignore`, `pipe`, `inherit`]}).trim();
}

/**
 * Returns the path of a Yarn release, which is downloaded the first time.
 *
 * @param {string} version
 */
export function getYarn(version = PINNED_YARN) {
  const release = join(ROOT, `.yarn/releases/yarn-${version}.cjs`);
  if (existsSync(release))
    return release;

  if (!/^\d+\.\d+\.\d+$/.test(version))
    throw new Error(`"${version}" isn't a Yarn version such as ${PINNED_YARN}`);

  const folder = mkdtempSync(join(tmpdir(), `skein-yarn-`));

  try {
    npm(`install --prefix . --no-save --ignore-scripts --loglevel error @yarnpkg/cli-dist@${version}`, folder);

    mkdirSync(dirname(release), {recursive: true});
    copyFileSync(join(folder, `node_modules/@yarnpkg/cli-dist/bin/yarn.js`), `${release}.part`);
    renameSync(`${release}.part`, release);
  } finally {
    rmSync(folder, {recursive: true, force: true});
  }

  return release;
}

/**
 * The variables that give Yarn npm's registry, proxy and certificates, and that turn telemetry off.
 *
 * @returns {Record<string, string>}
 */
export function getYarnSettings() {
  const config = JSON.parse(npm(`config list --json`, tmpdir()));
  const registry = new URL(npm(`config get registry`, tmpdir()));

  const settings = {
    YARN_ENABLE_TELEMETRY: `0`,
    YARN_NPM_REGISTRY_SERVER: registry.href.replace(/\/$/, ``),
    YARN_UNSAFE_HTTP_WHITELIST: registry.protocol === `http:` && registry.hostname,
    YARN_HTTP_PROXY: config.proxy,
    YARN_HTTPS_PROXY: config[`https-proxy`] || config.proxy,
    YARN_HTTPS_CA_FILE_PATH: config.cafile,
  };

  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value));
}

/**
 * Runs the pinned Yarn on this terminal, and returns its exit code.
 *
 * @param {Array<string>} args
 * @param {{cwd: string, env: NodeJS.ProcessEnv}} options
 */
export function runYarn(args, {cwd, env}) {
  return spawnSync(process.execPath, [getYarn(), ...args], {cwd, env, stdio: `inherit`}).status ?? 1;
}

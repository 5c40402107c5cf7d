// Builds one bundle for each plugin, the all-in-one, and the install-state library. Runs under Yarn, and under npm for `npx git+…`.
import {execFile} from 'node:child_process';
import {cpSync, readdirSync, statSync} from 'node:fs';
import {createRequire} from 'node:module';
import {cpus} from 'node:os';
import {join} from 'node:path';
import {fileURLToPath} from 'node:url';
import {promisify} from 'node:util';
import pLimit from 'p-limit';

import {buildInstallState} from './build-install-state.mjs';

const packagesFolder = fileURLToPath(new URL(`../packages`, import.meta.url));
const distFolder = fileURLToPath(new URL(`../dist`, import.meta.url));

const require = createRequire(import.meta.url);
const builderManifest = require.resolve(`@yarnpkg/builder/package.json`);
const builder = join(builderManifest, `..`, require(builderManifest).bin);

/** @param {string} folder */
async function build(folder) {
  const cwd = join(packagesFolder, folder);

  try {
    await promisify(execFile)(process.execPath, [builder, `build`, `plugin`], {cwd});
  } catch (error) {
    const {stdout, stderr} = /** @type {{stdout: string, stderr: string}} */ (error);
    process.stderr.write(stdout + stderr);
    process.exitCode = 1;
    return;
  }

  for (const name of readdirSync(join(cwd, `bundles/@yarnpkg`))) {
    // The package ships these copies, as packing leaves nested workspaces out.
    cpSync(join(cwd, `bundles/@yarnpkg`, name), join(distFolder, name));
    console.error(`Built packages/${folder}/bundles/@yarnpkg/${name} (${Math.round(statSync(join(distFolder, name)).size / 1024)} KB)`);
  }
}

const limit = pLimit(Math.max(1, cpus().length));
const requested = process.argv.slice(2);
const names = requested.length > 0 ? requested : [`install-state`, ...readdirSync(packagesFolder).flatMap(folder => /^plugin-(.*)/.exec(folder)?.[1] ?? [])];

await Promise.all(names.map(name => limit(() => name === `install-state` ? buildInstallState() : build(`plugin-${name}`))));

// Builds one bundle for each plugin, the all-in-one, the install-state library, and what the installer needs.
// Runs under Yarn, and under npm for `npx git+…`.
import {mkdirSync, readdirSync, renameSync, writeFileSync} from 'node:fs';
import {dirname, join} from 'node:path';

import {buildInstallState} from './build-install-state.mjs';
import {buildInstaller} from './build-installer.mjs';
import {bundlePlugin} from './bundle-plugin.mjs';
import {ROOT} from './toolchain.mjs';

/** @param {string} plugin */
async function buildPlugin(plugin) {
  const name = plugin === `skein` ? `plugin-skein` : `plugin-skein-${plugin}`;
  const bundle = await bundlePlugin(join(ROOT, `packages/plugin-${plugin}`), `@yarnpkg/${name}`);

  // The package ships the copies in dist, as packing leaves nested workspaces out.
  const paths = [`packages/plugin-${plugin}/bundles/@yarnpkg/${name}.js`, `dist/${name}.js`];

  // A Yarn that starts meanwhile must not load half a bundle.
  for (const file of paths.map(path => join(ROOT, path))) {
    mkdirSync(dirname(file), {recursive: true});
    writeFileSync(`${file}.${process.pid}`, bundle);
    renameSync(`${file}.${process.pid}`, file);
  }

  console.error(`Built ${paths[0]} (${Math.round(Buffer.byteLength(bundle) / 1024)} KB)`);
}

const OTHER_TARGETS = new Map([[`install-state`, buildInstallState], [`installer`, buildInstaller]]);

const plugins = readdirSync(join(ROOT, `packages`)).flatMap(folder => /^plugin-(.*)/.exec(folder)?.[1] ?? []);
const requested = process.argv.slice(2);
const names = requested.length > 0 ? requested : [...OTHER_TARGETS.keys(), ...plugins];

for (const name of names) {
  await (OTHER_TARGETS.get(name)?.() ?? buildPlugin(name)).catch(error => {
    // esbuild has printed its own errors.
    if (!(`errors` in error))
      throw error;

    process.exitCode = 1;
  });
}

// `node scripts/build.mjs [target…]` builds one bundle for each plugin, the all-in-one, the install-state library,
// and what the installer needs. It runs under Yarn, and under npm for `npx git+…`.
import {join} from 'node:path';

import {buildInstallState} from './build-install-state.mjs';
import {buildInstaller} from './build-installer.mjs';
import {buildSupervisor} from './build-supervisor.mjs';
import {bundlePlugin} from './bundle-plugin.mjs';
import {getBundleName, listPlugins, ROOT} from './toolchain.mjs';
import {writeAtomically} from './write-atomically.mjs';

const OTHER_TARGETS = new Map([[`supervisor`, buildSupervisor], [`install-state`, buildInstallState], [`installer`, buildInstaller]]);

const PLUGINS_WITH_SUPERVISOR = [`background-scripts`, `skein`];

/** @param {string} plugin */
async function buildPlugin(plugin) {
  const name = getBundleName(plugin);
  const bundle = await bundlePlugin(join(ROOT, `packages/plugin-${plugin}`), `@yarnpkg/${name}`);
  const path = `packages/plugin-${plugin}/bundles/@yarnpkg/${name}.js`;

  writeAtomically(join(ROOT, path), bundle);

  // The package ships this copy, as packing leaves nested workspaces out.
  writeAtomically(join(ROOT, `dist/${name}.js`), bundle);

  console.error(`Built ${path} (${Math.round(Buffer.byteLength(bundle) / 1024)} KB)`);
}

/** @param {Array<string>} targets */
async function build(targets) {
  const needsSupervisor = targets.some(target => PLUGINS_WITH_SUPERVISOR.includes(target));

  for (const target of new Set(needsSupervisor ? [`supervisor`, ...targets] : targets)) {
    const buildTarget = OTHER_TARGETS.get(target) ?? buildPlugin;
    await buildTarget(target);
  }
}

const allTargets = [...OTHER_TARGETS.keys(), ...listPlugins()];
const requested = process.argv.slice(2);
const unknown = requested.find(target => !allTargets.includes(target));

if (unknown !== undefined) {
  console.error(`There is nothing called "${unknown}" to build. The targets are: ${allTargets.join(`, `)}.`);
  process.exit(1);
}

await build(requested.length > 0 ? requested : allTargets).catch(error => {
  // esbuild has printed its own errors.
  if (!(`errors` in error))
    throw error;

  process.exitCode = 1;
});

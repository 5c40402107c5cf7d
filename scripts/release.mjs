// `yarn release <tag> <folder>` puts the files of a release into a folder: the bundles, the packages for npm, and their checksums.
// It takes what the last build has made, and publishes nothing.
import {createHash} from 'node:crypto';
import {cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs';
import {tmpdir} from 'node:os';
import {join, resolve} from 'node:path';

import {getBundleName, listPlugins, npm, ROOT} from './toolchain.mjs';

const PUBLISHED_PACKAGES = [`.`, `packages/install-state`];

/** Fields of package.json that only mean something in this repository. */
const DEVELOPMENT_FIELDS = [
  `scripts`, `tasks`, `workspaces`, `packageManager`, `devDependencies`, `dependenciesMeta`, `resolutions`, `overrides`,
];

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(message);
  process.exit(1);
}

/** @param {string} folder From the repository's root. */
function readManifest(folder) {
  return JSON.parse(readFileSync(join(ROOT, folder, `package.json`), `utf8`));
}

/**
 * The bundles take their version from core, and each package has its own. None may differ from the tag.
 *
 * @param {string} tag
 */
function checkVersions(tag) {
  const workspaces = [`.`, ...readdirSync(join(ROOT, `packages`)).map(name => `packages/${name}`)];

  for (const folder of workspaces.filter(folder => existsSync(join(ROOT, folder, `package.json`)))) {
    const {version} = readManifest(folder);
    if (tag !== `v${version}`)
      fail(`The tag is ${tag}, but "version" in ${folder}/package.json asks for v${version}. Correct one of them.`);
  }
}

/** @param {Record<string, unknown>} manifest */
function toPublishedManifest({exports, ...manifest}) {
  const fields = Object.entries(manifest).filter(([field]) => !DEVELOPMENT_FIELDS.includes(field));

  // The plugins import entry points that are TypeScript sources, which aren't published.
  const entryPoints = Object.entries(exports ?? {}).filter(([, target]) => !`${target}`.startsWith(`./sources/`));

  return {...Object.fromEntries(fields), exports: exports && Object.fromEntries(entryPoints)};
}

/**
 * npm packs a copy, which has the licence and a package.json without the fields for development.
 *
 * @param {string} folder From the repository's root.
 * @param {string} destination
 */
function packForNpm(folder, destination) {
  const manifest = readManifest(folder);
  const copy = mkdtempSync(join(tmpdir(), `skein-pack-`));

  try {
    for (const entry of [...manifest.files, `README.md`])
      cpSync(join(ROOT, folder, entry), join(copy, entry), {recursive: true});

    cpSync(join(ROOT, `LICENSE`), join(copy, `LICENSE`));
    writeFileSync(join(copy, `package.json`), `${JSON.stringify(toPublishedManifest(manifest), null, 2)}\n`);

    const tarball = npm(`pack --silent`, copy);
    cpSync(join(copy, tarball), join(destination, tarball));
  } finally {
    rmSync(copy, {recursive: true, force: true});
  }
}

/**
 * In the format of `sha256sum`.
 *
 * @param {string} folder
 */
function formatChecksums(folder) {
  return readdirSync(folder).sort().map(name => {
    const checksum = createHash(`sha256`).update(readFileSync(join(folder, name))).digest(`hex`);
    return `${checksum}  ${name}\n`;
  }).join(``);
}

const args = process.argv.slice(2);
if (args.length !== 2)
  fail(`Usage: yarn release <tag> <folder>`);

const [tag, destination] = [args[0], resolve(args[1])];
checkVersions(tag);

// Whatever is in the folder gets a checksum, and is attached to the release.
if (existsSync(destination) && readdirSync(destination).length > 0)
  fail(`${destination} isn't empty. Name a new folder.`);

mkdirSync(destination, {recursive: true});

for (const name of listPlugins().map(getBundleName))
  cpSync(join(ROOT, `dist/${name}.js`), join(destination, `${name}.js`));

for (const folder of PUBLISHED_PACKAGES)
  packForNpm(folder, destination);

writeFileSync(join(destination, `SHA256SUMS`), formatChecksums(destination));
console.error(`Wrote the files of ${tag} to ${destination}`);

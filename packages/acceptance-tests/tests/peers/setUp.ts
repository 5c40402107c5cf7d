import fs from 'fs';
import * as tar from 'tar';

import {makeProject, parseLines} from '../rig';

/** Makes a package tell its version, and what it can load. */
export const PROBE = `exports.version = require('./package.json').version;
exports.load = name => require(name);
exports.sees = name => { try { return require(name).version; } catch { return null; } };`;

/** A registry package, from `name@version`. */
export function release(id, fields = {}) {
  const [, name, version] = /^(.+)@(.+)$/.exec(id);
  return {name, version, ...fields, contents: {'index.js': PROBE, ...fields.contents}};
}

export const HOSTS = [`1.0.0`, `1.5.0`, `2.0.0`].map(version => release(`host@${version}`, {bin: {host: `cli.js`}, contents: {'cli.js': `console.log('host ${version}');`}}));

/** PnP gets no fallback, so a package only sees what it has been given. */
export function makePeersProject(manifest, {packages = [], settings = {}, files = {}, ...options} = {}) {
  const probes = Object.keys(options.workspaces ?? {}).map(name => [`packages/${name}/index.js`, PROBE]);

  return makeProject(manifest, {
    bundles: [`peers`],
    packages: [...HOSTS, ...packages],
    settings: {pnpFallbackMode: `none`, ...settings},
    files: {'index.js': PROBE, ...Object.fromEntries(probes), ...files},
    ...options,
  });
}

/** The version at the end of each path such as `packages/app: lib > host`, or null. One process answers them all. */
export async function probe(project, ...paths) {
  project.write(`probe.cjs`, `console.log(JSON.stringify(${JSON.stringify(paths)}.map(path => {
    const [folder, ...names] = path.split(/: | > /);
    return names.slice(0, -1).reduce((from, name) => from.load(name), require('./' + folder + '/index.js')).sees(names.at(-1));
  })));`);

  return JSON.parse(await project.output(`node probe.cjs`));
}

export function readManifest(project, folder = `.`) {
  return JSON.parse(project.read(`${folder}/package.json`));
}

export async function check(project, ...flags) {
  const {code, stdout, stderr} = await project.yarn([`peers`, `check`, `--json`, ...flags]);
  return {code, problems: parseLines(stdout), stderr};
}

export async function pack(project, cwd = `.`) {
  await project.output([`pack`, `--out`, project.path(`packed.tgz`)], {cwd});
  tar.extract({file: project.path(`packed.tgz`), cwd: project.root, sync: true}, [`package/package.json`]);

  const manifest = readManifest(project, `package`);
  fs.rmSync(project.path(`package`), {recursive: true});
  return manifest;
}

/** The text of Yarn's warnings and errors about peers. */
export function getPeerMessages(stdout) {
  return [...stdout.matchAll(/YN00(?:02|60): │ (.*)/g)].map(match => match[1]);
}

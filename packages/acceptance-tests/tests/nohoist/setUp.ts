import {execFileSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {makeProject} from '../rig';

function define(locator, dependencies = {}, fields = {}) {
  const [, name, version] = /^(.+)@(\d)$/.exec(locator);
  return {name, version: `${version}.0.0`, dependencies, ...fields};
}

/** `needs('a@1', 'b@2')` as a `dependencies` field. A name without a version is a workspace. */
export function needs(...locators) {
  return Object.fromEntries(locators.map(locator => {
    const [, name, version] = /^(.+?)(?:@(\d))?$/.exec(locator);
    return [name, version ? `${version}.0.0` : `workspace:*`];
  }));
}

export const PACKAGES = [
  define(`leaf@1`),
  define(`leaf@2`),
  define(`other@1`),
  define(`native@1`, needs(`leaf@1`)),
  define(`native@2`, needs(`leaf@2`)),
  define(`native-addon@1`, {}, {peerDependencies: {native: `*`}}),
  define(`wrapper@1`, needs(`native@1`, `other@1`)),
  define(`@kit/core@1`, needs(`leaf@1`)),
  define(`@kit/icons@1`),
  define(`selfish@1`, needs(`leaf@1`), {private: true, workspaces: {nohoist: [`**`]}}),
  define(`exotic@1`, {}, {os: [`aix`]}),
  define(`ping@1`, needs(`pong@1`)),
  define(`pong@1`, needs(`ping@2`)),
  define(`ping@2`, needs(`pong@2`)),
  define(`pong@2`, needs(`ping@1`)),
  define(`tool@1`, {}, {
    bin: {tool: `tool.js`},
    scripts: {postinstall: `pwd > built`},
    contents: {'tool.js': `#!/usr/bin/env node\nconsole.log(require('path').relative(process.env.PROJECT_CWD, __dirname));\n`},
  }),
];

/** A workspace is given as its manifest, or as the list of what it needs. */
export async function makeMonorepo(nohoist, workspaces, {root = {}, settings = {}, ...options} = {}) {
  return await makeProject({private: true, workspaces: {packages: [`packages/*`], nohoist}, ...root}, {
    bundles: [`nohoist`],
    packages: PACKAGES,
    settings: {nodeLinker: `node-modules`, ...settings},
    workspaces: Object.fromEntries(Object.entries(workspaces).map(([name, fields]) => [name, Array.isArray(fields) ? {dependencies: needs(...fields)} : fields])),
    ...options,
  });
}

export function setPatterns(project, nohoist) {
  project.editManifest({workspaces: {packages: [`packages/*`], nohoist}});
}

/** Every file, folder and link inside a node_modules, with what `describe` says of it. */
export function listFiles(project, describe = (file, stats) => stats.isSymbolicLink() ? fs.readlinkSync(file) : stats.isFile() ? fs.readFileSync(file, `utf8`) : null) {
  const walk = folder => fs.readdirSync(project.path(folder)).flatMap(name => {
    const file = path.join(folder, name);
    const stats = fs.lstatSync(project.path(file));

    return [...file.includes(`node_modules`) ? [[file, describe(project.path(file), stats)]] : [], ...stats.isDirectory() ? walk(file) : []];
  });

  return Object.fromEntries(walk(`.`));
}

/** The real copies, as `app/native@1` for packages/app/node_modules/native, and `leaf@1` for the root's. */
export function listCopies(project) {
  return Object.entries(listFiles(project)).filter(([file]) => /node_modules\/(@[^/]+\/)?[^/]+\/package\.json$/.test(file)).map(([file, content]) => {
    return `${path.dirname(file).replace(/^packages\//, ``).replaceAll(`node_modules/`, ``)}@${JSON.parse(content).version.replace(/\.0\.0$/, ``)}`;
  }).sort();
}

export function removeTree(project) {
  for (const file of [`.yarn/install-state.gz`, ...Object.keys(listFiles(project)).filter(file => file.endsWith(`node_modules`))])
    fs.rmSync(project.path(file), {recursive: true, force: true});
}

const SURVEY = `
  const fs = require('fs'), path = require('path');
  const folders = new Set(process.argv.slice(1)), manifests = {}, resolutions = {};

  for (const folder of folders) {
    const manifest = manifests[folder] = JSON.parse(fs.readFileSync(path.join(folder, 'package.json')));
    const {resolve} = require('module').createRequire(path.join(folder, 'index.js'));

    for (const name of [manifest.name, ...Object.keys({...manifest.dependencies, ...manifest.peerDependencies})]) {
      try {
        folders.add(resolutions[folder + ' ' + name] = path.dirname(resolve(name + '/package.json')));
      } catch {}
    }
  }

  console.log(JSON.stringify({manifests, resolutions}));
`;

/** The installed tree as a plain Node process resolves it, for `checkTree`. */
export function readDisk(workspaces) {
  const {manifests, resolutions} = JSON.parse(execFileSync(process.execPath, [`-e`, SURVEY, ...workspaces], {maxBuffer: Infinity, env: {}}));
  return {resolve: (folder, name) => resolutions[`${folder} ${name}`] ?? null, read: folder => manifests[folder]};
}

import fs from 'fs';
import path from 'path';

import {makeFolder, makeProject, on} from '../rig';

/** Each run of an install script adds its name to the file in BUILD_LOG. */
const build = name => `echo ${name} >> "$BUILD_LOG" && echo output > built.txt`;

const LONG_NAME = `${`long-`.repeat(30)}é.txt`;

export const PACKAGES = [
  {name: `built`, version: `1.0.0`, scripts: {postinstall: build(`built`)}, dependencies: {greeter: `2.0.0`}, contents: {[`deep/é.txt`]: `é`}},
  {name: `@scope/peered`, version: `1.0.0`, scripts: {postinstall: `${build(`peered`)} && echo > ${LONG_NAME}`}, peerDependencies: {greeter: `*`}},
];

/** A package whose build logs its name and then runs some code, with `fs` and the project's `root` at hand. */
export function withScript(name, code, fields = {}) {
  const preamble = `const fs = require('fs'), root = process.env.PROJECT_CWD; fs.appendFileSync(process.env.BUILD_LOG, '${name}\\n');`;
  return {name, version: `1.0.0`, scripts: {postinstall: `node build.js`}, contents: {'build.js': `${preamble}\n${code}`, 'index.js': ``}, ...fields};
}

/** The reason for each build that runs again after a hit, by the package's name. */
export function listRebuilt(output) {
  const line = /Rebuilding (.*)/.exec(output)?.[1] ?? ``;
  return Object.fromEntries([...line.matchAll(/(\S+) \((.*?)\)/g)].map(([, name, reason]) => [name, reason]));
}

export const MISS = /Install cache miss: saved [\d.]+ [KM]?i?B in \d/;
export const HIT = /Install cache hit: restored [\d.]+ [KM]?i?B in \d/;

/** What differs between two checkouts of one tree. */
export const LOCAL = /^\.yarn\/(install-state\.gz|needs-install)$|^\.pnp\.cjs$/;

/** Leaves out what git would ignore. */
export const INSTALLED = /(^|\/)(node_modules|\.yarn|\.pnp\..*|built\.txt)$/;

export async function makeCachedProject(nodeLinker, {settings, ...options} = {}) {
  const cache = path.join(makeFolder(), `cache`);

  const project = await makeProject({dependencies: {...on(`a`), 'greeter': `1.0.0`, '@scope/peered': `1.0.0`}}, {
    bundles: [`install-hooks`, `needs-install`],
    packages: PACKAGES,
    install: false,
    settings: {nodeLinker, enableScripts: true, installCache: cache, ...settings},
    workspaces: {a: {dependencies: {built: `1.0.0`, greeter: `2.0.0`}, scripts: {postinstall: `greet && ${build(`a`)}`}}},
    ...options,
  });

  project.env.BUILD_LOG = path.join(makeFolder(), `log`);
  return Object.assign(project, {cache});
}

/** A project that depends on each of the packages. */
export async function makeBuildingProject(packages, {manifest, settings, ...options} = {}) {
  const project = await makeProject({dependencies: Object.fromEntries(packages.map(({name}) => [name, `1.0.0`])), ...manifest}, {
    bundles: [`install-hooks`],
    packages,
    install: false,
    settings: {nodeLinker: `node-modules`, enableScripts: true, installCache: makeFolder(), ...settings},
    ...options,
  });

  project.env.BUILD_LOG = path.join(makeFolder(), `log`);
  return project;
}

/** The same commit on another machine: at another path, with an empty Yarn cache. */
export function checkOut(project) {
  const checkout = project.copy(INSTALLED);

  checkout.env.YARN_GLOBAL_FOLDER = path.join(makeFolder(), `global`);
  return checkout;
}

/** Runs Yarn, and tells what it printed, built and asked the registry for. */
export async function observe(project, args = `install --immutable`, options = {}) {
  fs.writeFileSync(project.env.BUILD_LOG, ``);
  project.registry.requests.length = 0;

  const output = await project.output(args, options);
  return {output, builds: fs.readFileSync(project.env.BUILD_LOG, `utf8`).split(`\n`).filter(Boolean).sort(), requests: [...project.registry.requests]};
}

/** The install must have warned once, and then built everything itself. */
export async function expectFallback(project, warning, options) {
  const {output, builds} = await observe(project, `install --immutable`, options);

  expect(output.match(/.*install cache.*: .*/g)).toEqual([expect.stringMatching(warning)]);
  expect([builds, output]).toEqual([[`a`, `built`, `peered`], expect.stringContaining(`Done with warnings`)]);

  return output;
}

/** Options that have Yarn run some code first, with `fs` and `die` at hand. */
export function preload(code) {
  const file = path.join(makeFolder(), `preload.cjs`);
  fs.writeFileSync(file, `delete process.env.NODE_OPTIONS; const fs = require('fs'), die = () => process.kill(process.pid, 'SIGKILL'); ${code}`);

  return {env: {NODE_OPTIONS: `--require ${file}`}};
}

/** Runs the code in place of each move out of the staging folder. */
export function onMove(code) {
  return preload(`const {renameSync} = fs; let count = 0;
    fs.renameSync = (from, to) => { if (from.includes('.yarn/restoring/')) { count++; ${code} } renameSync(from, to); };`);
}

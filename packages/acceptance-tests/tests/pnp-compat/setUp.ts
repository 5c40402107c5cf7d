import {spawnSync} from 'child_process';
import fs from 'fs';

import {getCleanEnvironment, makeProject} from '../rig';

export function makePnpProject(manifest, options = {}) {
  return makeProject(manifest, {bundles: [`pnp-compat`], ...options});
}

export function release(name, contents, fields = {}) {
  return {name, version: `1.0.0`, ...fields, contents};
}

/** A dependency field with version 1.0.0 of each package. */
export function v1(...names) {
  return Object.fromEntries(names.map(name => [name, `1.0.0`]));
}

/** Runs Node outside Yarn, and so without Plug'n'Play. */
export function runNode(project, args, cwd = `.`) {
  const {status, stdout, stderr} = spawnSync(process.execPath, args, {cwd: project.path(cwd), env: getCleanEnvironment(), encoding: `utf8`});
  return {code: status, stdout, stderr};
}

export function list(project, folder) {
  return fs.readdirSync(project.path(folder)).sort();
}

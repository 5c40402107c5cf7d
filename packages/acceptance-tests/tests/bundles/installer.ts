import fs from 'fs';
import path from 'path';

import {getCleanEnvironment, makeFolder, makeProject, ROOT, RunningProcess} from '../rig';

export const VERSION = JSON.parse(fs.readFileSync(path.join(ROOT, `package.json`), `utf8`)).version;

/** A project that has its Yarn through `yarnPath`, and no Skein. */
export async function makeBareProject(manifest, options = {}) {
  const project = await makeProject(manifest, {...options, bundles: []});

  project.editSettings({yarnPath: project.release, plugins: undefined});
  return project;
}

/** The PATH is empty, so that a `yarn` of this machine can't stand in for the project's. */
export function runInstaller(cwd, args = [], env = {}, checkout = ROOT) {
  const installer = path.join(checkout, `scripts/install-plugins.mjs`);
  return new RunningProcess([process.execPath, installer, ...args], {cwd, env: {...getCleanEnvironment(), PATH: makeFolder(), ...env}}).result;
}

/** Runs the installer, and requires it to succeed. */
export async function install(...args) {
  const result = await runInstaller(...args);

  expect(result).toEqual({code: 0, stdout: expect.stringMatching(/^(Imported|Updated) /), stderr: expect.any(String)});
  return result;
}

import {execFileSync, spawnSync} from 'child_process';
import fs from 'fs';
import os from 'os';
import path from 'path';

import {getCleanEnvironment, ROOT, YARN_RELEASES} from '../rig';

/** The commit of the last release, which is named nowhere else. Move it after each release. */
export const LAST_RELEASE = `35dc5a8`;

/** The release's installer and bundles. A commit never changes, so one build serves all later runs. */
export const RELEASED_CHECKOUT = path.join(ROOT, `.yarn/last-release`, LAST_RELEASE);

/** An archive of the sources, or a shallow clone, has no history to build it from. */
export const HAS_HISTORY = spawnSync(`git`, [`cat-file`, `-e`, `${LAST_RELEASE}^{commit}`], {cwd: ROOT}).status === 0;

/** Builds it from its own sources, with the libraries of its own lockfile. */
export function buildLastRelease() {
  if (fs.existsSync(RELEASED_CHECKOUT))
    return;

  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), `skein-last-release-`));
  const env = {...getCleanEnvironment(), ...JSON.parse(process.env.SKEIN_TEST_NETWORK), YARN_IGNORE_PATH: `1`};
  const draft = `${RELEASED_CHECKOUT}.${process.pid}`;

  try {
    execFileSync(`tar`, [`-x`], {cwd, input: execFileSync(`git`, [`archive`, LAST_RELEASE], {cwd: ROOT, maxBuffer: Infinity})});

    const [, yarn] = JSON.parse(fs.readFileSync(path.join(ROOT, `package.json`), `utf8`)).packageManager.split(`@`);

    for (const args of [[YARN_RELEASES[yarn], `install`, `--immutable`], [`scripts/build.mjs`]]) {
      const {status, stdout, stderr} = spawnSync(process.execPath, args, {cwd, env, encoding: `utf8`});
      if (status !== 0)
        throw new Error(`The last release can't be built:\n${stdout}${stderr}`);
    }

    for (const folder of [`dist`, `scripts`])
      fs.cpSync(path.join(cwd, folder), path.join(draft, folder), {recursive: true});

    fs.renameSync(draft, RELEASED_CHECKOUT);
  } finally {
    fs.rmSync(cwd, {recursive: true, force: true});
  }
}

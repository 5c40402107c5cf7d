// From a fresh clone to a running script or task, with nothing but Node, npm and git: `node scripts/bootstrap.mjs test`.
import {getYarnSettings, ROOT, runYarn} from './toolchain.mjs';

const args = process.argv.slice(2);
const options = {cwd: ROOT, env: {...process.env, ...getYarnSettings()}};

// This repository's tasks are run by its own build of Skein, so the build comes before any of them.
const commands = [[`install`, `--immutable`], [`run`, `build`]];

if (args.length > 0)
  commands.push([`run`, ...args]);

for (const command of commands) {
  const exitCode = runYarn(command, options);
  if (exitCode !== 0)
    process.exit(exitCode);
}

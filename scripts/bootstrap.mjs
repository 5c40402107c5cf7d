// From a fresh clone to a running script or task, with nothing but Node, npm and git: `node scripts/bootstrap.mjs test`.
import {getYarnSettings, ROOT, runYarn} from './toolchain.mjs';

const args = process.argv.slice(2);
const options = {cwd: ROOT, env: {...process.env, ...getYarnSettings()}};

// The tasks are run by the Skein that the build makes.
const commands = [[`install`, `--immutable`], [`run`, `build`], ...args.length > 0 ? [[`run`, ...args]] : []];

process.exitCode = commands.reduce((exitCode, command) => exitCode || runYarn(command, options), 0);

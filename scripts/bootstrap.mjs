// From a fresh clone to a running script, with nothing but Node, npm and git: `node scripts/bootstrap.mjs test`.
import {getYarnSettings, ROOT, runYarn} from './toolchain.mjs';

const [script = `build`, ...args] = process.argv.slice(2);
const options = {cwd: ROOT, env: {...process.env, ...getYarnSettings()}};

// The scripts that use the bundles build them first.
process.exitCode = runYarn([`install`, `--immutable`], options) || runYarn([`run`, script, ...args], options);

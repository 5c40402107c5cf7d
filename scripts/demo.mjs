// Uses Skein as a new user would, on a copy of examples/ in a temporary folder.
import {once} from 'node:events';
import {cpSync, mkdtempSync, rmSync} from 'node:fs';
import {createServer} from 'node:net';
import {tmpdir} from 'node:os';
import {join} from 'node:path';

import {ALL_IN_ONE, getYarnSettings, ROOT, runYarn} from './toolchain.mjs';

async function findFreePort() {
  const server = createServer();
  await once(server.listen(0, `127.0.0.1`), `listening`);

  const {port} = /** @type {import('node:net').AddressInfo} */ (server.address());
  await once(server.close(), `close`);
  return port;
}

const cwd = mkdtempSync(join(tmpdir(), `skein-demo-`));
const env = {...process.env, ...getYarnSettings(), API_PORT: `${await findFreePort()}`};

/** @param {Array<string>} args */
function yarn(args) {
  console.log(`\n$ yarn ${args.join(` `)}`);
  return runYarn(args, {cwd, env}) === 0;
}

// Ctrl-C reaches the running command too. This script must survive it, to stop the background scripts and remove the folder.
process.on(`SIGINT`, () => {});

cpSync(join(ROOT, `examples`), cwd, {recursive: true});

const passed = [
  [`plugin`, `import`, ALL_IN_ONE],
  [`install`],
  [`tasks`, `run`, `-A`, `build`],
  // The second build comes from the task cache.
  [`tasks`, `run`, `-A`, `build`],
  [`bg`, `start`, `-A`],
  [`tasks`, `run`, `verify`],
  [`bg`, `status`, `-A`],
  [`bg`, `logs`, `-A`],
].every(yarn);

const stopped = yarn([`bg`, `stop`, `-A`]);

rmSync(cwd, {recursive: true, force: true, maxRetries: 5});
process.exitCode = passed && stopped ? 0 : 1;

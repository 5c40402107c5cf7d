import {runInJob} from '@yarn-skein/core/seams/spawn';
import {BACKGROUND_VARIABLE} from '@yarn-skein/core/system/findTree';
import {npath, xfs} from '@yarnpkg/fslib';
import childProcess from 'child_process';
import {text} from 'stream/consumers';

import type {ProjectHome} from '../shared/state/ProjectHome';

/** The supervisor mostly waits, so it's tuned for a small heap. */
const NODE_FLAGS = [`--max-semi-space-size=2`];

/**
 * Starts the supervisor, hands it stdin, prints its pid and ends. With its parent gone, the supervisor is in
 * nobody's process tree, so it outlives a step that is stopped with all its descendants, as by `taskkill /T`.
 */
const RELAY = `
  const options = {detached: true, windowsHide: true, stdio: ['pipe', 2, 2]};
  const child = require('child_process').spawn(process.execPath, process.argv.slice(1), options);

  process.stdin.pipe(child.stdin);
  child.unref();
  console.log(String(child.pid));
`;

/** The source of the program that a bare Node runs, which travels inside the plugin. */
export async function loadProgram(): Promise<string> {
  const {default: compressed} = await import(`../../bundles/supervisor.txt`);
  const {brotliDecompressSync} = await import(`zlib`);

  return brotliDecompressSync(Buffer.from(compressed, `base64`)).toString();
}

/** Resolves with its pid, or with 0 if it couldn't be started. Node reads the program from stdin, so there is no file to look after. */
export async function launchSupervisor(home: ProjectHome): Promise<number> {
  const program = await loadProgram();

  home.prepare();
  const log = xfs.openSync(npath.toPortablePath(home.supervisorLog), `a`, 0o600);

  const args = [`-e`, RELAY, `--`, ...NODE_FLAGS, `-`, `supervise`, home.root];

  const relay = runInJob(undefined, () => childProcess.spawn(process.execPath, args, {
    // On Windows, a working directory can't be renamed or deleted.
    cwd: npath.parse(process.execPath).root,
    // `NODE_OPTIONS` may load a `.pnp.cjs` or open a debugger, and a bin folder would tie it to the caller's script.
    // Scripts get their variables from the client.
    env: {...process.env, NODE_OPTIONS: undefined, BERRY_BIN_FOLDER: undefined, [BACKGROUND_VARIABLE]: `supervisor`},
    detached: true,
    windowsHide: true,
    stdio: [`pipe`, `pipe`, log],
  }));

  xfs.closeSync(log);

  relay.on(`error`, () => {});
  relay.stdin!.on(`error`, () => {}).end(program);

  return Number(await text(relay.stdout!)) || 0;
}

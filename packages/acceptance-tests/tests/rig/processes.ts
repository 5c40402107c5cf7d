import {spawn, spawnSync} from 'child_process';
import {EventEmitter, once} from 'events';
import fs from 'fs';
import net from 'net';
import {setTimeout as delay} from 'timers/promises';

import {onCleanUp} from './cleanUp';

/** A zombie counts as gone: a container may have nobody to reap it. */
export function isRunning(pid) {
  try {
    return process.platform === `linux` ? !/\) [ZX] /.test(fs.readFileSync(`/proc/${pid}/stat`, `utf8`)) : process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Waits for a state that has no event to listen to, such as another process's end. */
export async function until(check) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await delay(20)) {
    const value = await check();
    if (value)
      return value;
  }

  throw new Error(`This never came true: ${check}`);
}

export async function kill(pid) {
  process.kill(pid, `SIGKILL`);
  await until(() => !isRunning(pid));
}

export async function findFreePort() {
  const server = net.createServer();
  await once(server.listen(0), `listening`);

  const {port} = server.address();
  await once(server.close(), `close`);
  return port;
}

/** Whether util-linux's `script` is there to give a command a terminal. */
export const HAS_TERMINAL = process.platform === `linux` && spawnSync(`script`, [`--version`]).status === 0;

export class RunningProcess extends EventEmitter {
  stdout = ``;
  stderr = ``;

  constructor([program, ...args], {terminal = false, ...options}) {
    super();

    const line = [program, ...args].map(word => `'${word.replaceAll(`'`, `'\\''`)}'`).join(` `);
    this.child = terminal ? spawn(`script`, [`-qefc`, `exec ${line}`, `/dev/null`], options) : spawn(program, args, options);

    for (const stream of [`stdout`, `stderr`]) {
      this.child[stream].setEncoding(`utf8`).on(`data`, text => {
        this[stream] += text;
        this.emit(`output`);
      });
    }

    /** Resolves with the exit code and the output. */
    this.result = once(this.child, `close`).then(([code, signal]) => ({code: code ?? signal, stdout: this.stdout, stderr: this.stderr}));
    onCleanUp(() => this.child.kill(`SIGKILL`));
  }

  async printed(text) {
    const isPrinted = () => [this.stdout, this.stderr].some(output => typeof text === `string` ? output.includes(text) : text.test(output));

    while (!isPrinted())
      if (await Promise.race([once(this, `output`).then(() => false), this.result]) && !isPrinted())
        throw new Error(`The process ended without printing ${text}:\n${this.stdout}${this.stderr}`);
  }
}

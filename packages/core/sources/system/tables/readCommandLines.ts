import {execFile} from 'child_process';
import type {Socket} from 'net';

/** No tool that describes the system has a reason to take longer. */
const TIME_LIMIT = 10_000;

/**
 * Runs one of the system's tools, and gives the lines that it prints.
 *
 * @param options.inBackground Lets this process exit while the tool is still running. The caller needs a timer of its own.
 */
export function readCommandLines(command: string, args: Array<string>, {inBackground = false} = {}): Promise<Array<string>> {
  const env = {...process.env, LC_ALL: `C`, TZ: `UTC`};

  return new Promise((resolve, reject) => {
    const child = execFile(command, args, {env, maxBuffer: Infinity, windowsHide: true}, (error, stdout) => {
      clearTimeout(timer);
      process.off(`exit`, kill);

      if (error)
        reject(error);
      else
        resolve(stdout.split(/\r?\n/));
    });

    const kill = (): void => {
      child.kill(`SIGKILL`);
      child.stdio.forEach(pipe => pipe?.destroy());
    };

    const timer = setTimeout(kill, TIME_LIMIT).unref();
    process.setMaxListeners(0).on(`exit`, kill);

    if (inBackground) {
      child.unref();
      child.stdio.forEach(pipe => (pipe as Socket | null)?.unref());
    }
  });
}

import {getLauncherPid} from './launcher';
import {getBackEnd, readProcessTable} from './processTable';

const POLL_INTERVAL = 250;

/** Users may set `YARN_IGNORE_PATH` themselves, and a run under `nohup` must outlive its shell. */
async function mayBeYarn(pid: number): Promise<boolean> {
  const info = getBackEnd().read?.(pid) ?? (await readProcessTable()).get(pid);
  const commandLine = info?.getCommandLine() ?? process.execPath;

  return commandLine.startsWith(process.execPath) || /^\S*(node(js)?|yarn(pkg)?)(\s|$)/.test(commandLine);
}

/**
 * Calls back if the Yarn that launched this one goes away. Windows ends a launcher's children by itself.
 *
 * @returns A function that stops watching.
 */
export function watchLauncher(onGone: () => void): () => void {
  const pid = getLauncherPid();
  if (pid === null || process.platform === `win32`)
    return () => {};

  // Once the parent is gone, nothing tells what it was.
  const isYarn = mayBeYarn(pid);

  const timer = setInterval(() => {
    if (process.ppid !== pid) {
      clearInterval(timer);
      void isYarn.then(result => result && onGone());
    }
  }, POLL_INTERVAL).unref();

  return () => clearInterval(timer);
}

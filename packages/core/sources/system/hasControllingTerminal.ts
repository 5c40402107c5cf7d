import {type PortablePath, xfs} from '@yarnpkg/fslib';

/** Whether a child in Yarn's own session could open /dev/tty, as `ssh` and `gpg` do to ask for a password. */
export function hasControllingTerminal(): boolean {
  if (process.platform === `win32`)
    return [process.stdin, process.stdout, process.stderr].some(stream => stream.isTTY);

  try {
    xfs.closeSync(xfs.openSync(`/dev/tty` as PortablePath, `r`));
    return true;
  } catch {
    return false;
  }
}

import fs from 'fs';

/** Whether a child in Yarn's own session could open /dev/tty, as `ssh` and `gpg` do to ask for a password. */
export function hasControllingTerminal(): boolean {
  if (process.platform === `win32`)
    return [process.stdin, process.stdout, process.stderr].some(stream => stream.isTTY);

  try {
    fs.closeSync(fs.openSync(`/dev/tty`, `r`));
    return true;
  } catch {
    return false;
  }
}

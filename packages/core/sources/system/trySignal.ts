/** Returns whether anything got the signal. A negative pid names a group, and signal 0 only asks whether the target exists. */
export function trySignal(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

/** Unlike `trySignal`, this also counts a process that belongs to another user. */
export function isPidInUse(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === `EPERM`;
  }
}

const BUSY_CODES = [`EPERM`, `EBUSY`];

const FIRST_PAUSE_MS = 10;

/**
 * Each pause is twice the last, which makes five seconds on Windows. Elsewhere these errors only pass in a folder
 * that is shared with Windows, and mostly mean a mount point, so the wait is a third of a second.
 */
const MAX_RETRIES = process.platform === `win32` ? 9 : 5;

function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/**
 * Windows refuses to rename or remove a file that another process has open, and virus scanners and indexers
 * open every new file for a moment. This repeats a synchronous operation until they have let go.
 */
export function retryWhileBusy<T>(operation: () => T): T {
  for (let retries = 0; ; retries++) {
    try {
      return operation();
    } catch (error) {
      if (retries === MAX_RETRIES || !BUSY_CODES.includes((error as NodeJS.ErrnoException).code ?? ``))
        throw error;
    }

    pause(FIRST_PAUSE_MS * 2 ** retries);
  }
}

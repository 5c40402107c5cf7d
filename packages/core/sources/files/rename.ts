import {retryWhileBusy} from '@yarn-skein/install-state/sources/retryWhileBusy';
import fs from 'fs';

/** `fs.renameSync`, which waits for a file that another process has open. */
export function rename(from: string, to: string): void {
  retryWhileBusy(() => fs.renameSync(from, to));
}

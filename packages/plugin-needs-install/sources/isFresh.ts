import {check} from '@yarn-skein/install-state/internal/check';

/** For use after a stamp couldn't be written. The check may then fail on the same unreadable file, which counts as stale. */
export function isFresh(root: string): boolean {
  try {
    return check(root).upToDate;
  } catch {
    return false;
  }
}

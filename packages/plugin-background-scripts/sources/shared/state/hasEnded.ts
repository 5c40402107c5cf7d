import {readProcFile} from '@yarn-skein/core/system/tables/procfs';
import {trySignal} from '@yarn-skein/core/system/trySignal';

/**
 * Cheap enough to poll, as it lists no processes. A container may have nobody to collect the dead, and
 * they answer signal 0 forever, so a zombie with no thread left counts as ended.
 */
export function hasEnded(pid: number): boolean {
  return !trySignal(pid, 0) || /\) Z (\S+ ){16}1 /.test(readProcFile(`${pid}/stat`));
}

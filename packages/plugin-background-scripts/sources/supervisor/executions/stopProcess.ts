import {type StopOptions} from '@yarn-skein/core/system/processTree';
import {trySignal} from '@yarn-skein/core/system/trySignal';

import {hasEnded} from '../../shared/state/hasEnded';
import {pollFor} from '../waiting';

const KILL_TIMEOUT = 10_000;

/** Stops a process that is known by its pid alone, with the group that it leads unless the target is `main`. */
export async function stopProcess(pid: number, {signal, timeout, target}: StopOptions): Promise<void> {
  const send = (name: NodeJS.Signals, withGroup: boolean): boolean => {
    // Windows has no groups, and any signal there is a kill.
    return process.platform === `win32` ? trySignal(pid, `SIGKILL`) : (withGroup && trySignal(-pid, name)) || trySignal(pid, name);
  };

  if (hasEnded(pid))
    return;

  send(signal, target !== `main`);
  // A suspended process would never act on the signal.
  send(`SIGCONT`, target !== `main`);

  if (await pollFor(timeout, () => hasEnded(pid)))
    return;

  send(`SIGKILL`, true);
  await pollFor(KILL_TIMEOUT, () => hasEnded(pid));
}

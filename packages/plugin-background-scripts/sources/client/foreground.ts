import {type Exit, ProcessScope} from '@yarn-skein/core/process/ProcessScope';
import {BACKGROUND_VARIABLE} from '@yarn-skein/core/process/processTree';
import type {Stdio} from '@yarn-skein/core/process/runShell';
import {getSignalExitCode, onInterrupt} from '@yarn-skein/core/process/signals';
import {runScript} from '@yarn-skein/core/scripts/runScript';

import type {ClientChannel} from '../protocol';
import type {ProjectHome} from '../state/ProjectHome';
import {makeRecord} from '../state/records';
import {getMarker, getStopOptions, selectScript} from '../state/survey';

import type {PlannedScript} from './startPlan';

/** Runs a script on this terminal, while the supervisor keeps its place so that `status` and `stop` work. */
export async function runInForeground(home: ProjectHome, channel: ClientChannel, {id, name, workspace, definition}: PlannedScript, stdio: Stdio): Promise<number> {
  const record = {...makeRecord(id, ``), ...definition};

  const scope = new ProcessScope({attached: true});
  scope.claim(selectScript(home, record));

  let interruption: NodeJS.Signals | null = null;

  const interrupt = (signal: NodeJS.Signals): void => {
    interruption ??= signal;
    void scope.stop(getStopOptions(record));
  };

  const stopListening = onInterrupt(interrupt);

  const closed = (async () => {
    for (let message = await channel.receive(); message !== null; message = await channel.receive())
      if (message.type === `detach`)
        interrupt(`SIGTERM`);
  })();

  let exit: Exit | null = null;

  try {
    const env = {...definition.env, [BACKGROUND_VARIABLE]: getMarker(home, id)};
    exit = scope.explainExit(await scope.run(() => runScript({workspace, name, command: definition.command, args: [], env, planned: true}, {...stdio, scope})));
  } catch (error) {
    if (interruption === null)
      throw error;
  } finally {
    await scope.stop(getStopOptions(record));
    stopListening();
    channel.send(exit ? {type: `exited`, ...exit} : {type: `release`});
  }

  await closed;
  return exit?.exitCode ?? getSignalExitCode(interruption!);
}

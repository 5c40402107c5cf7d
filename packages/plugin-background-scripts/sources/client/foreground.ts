import {GroupWitness} from '@yarn-skein/core/process/GroupWitness';
import {type Exit, ProcessScope} from '@yarn-skein/core/process/ProcessScope';
import type {Stdio} from '@yarn-skein/core/process/runShell';
import {getSignalExitCode, onInterrupt} from '@yarn-skein/core/process/signals';
import {runScript} from '@yarn-skein/core/scripts/runScript';
import {BACKGROUND_VARIABLE} from '@yarn-skein/core/system/findTree';
import type {Workspace} from '@yarnpkg/core';
import {npath, ppath} from '@yarnpkg/fslib';

import type {ClientChannel, ScriptSpec} from '../shared/protocol';
import type {ProjectHome} from '../shared/state/ProjectHome';
import {DEFAULT_STOP_TIMEOUT, makeRecord, parseScriptId} from '../shared/state/records';
import {getMarker, getStopOptions, selectScript} from '../shared/state/survey';

export interface ForegroundOptions {
  home: ProjectHome;
  channel: ClientChannel;
  workspace: Workspace;
  spec: ScriptSpec;
  /** What the supervisor adds, such as ports. */
  env: Record<string, string> | undefined;
  stdio: Stdio;
}

/** Runs a script on this terminal, while the supervisor keeps its place so that `status` and `stop` work. */
export async function runInForeground(options: ForegroundOptions): Promise<number> {
  const {home, channel, workspace, spec: {id, definition}, env, stdio} = options;

  const {stopSignal = `SIGTERM`, stopTimeout = DEFAULT_STOP_TIMEOUT, stopTarget} = definition;
  const record = {...makeRecord(id, ``), stopSignal, stopTimeout, stopTarget};
  const stopOptions = getStopOptions(record);

  const scope = new ProcessScope({attached: true});
  scope.claim(selectScript(home, record));

  const witness = new GroupWitness();
  witness.watch();

  let interruption: NodeJS.Signals | null = null;

  // A Ctrl-C has reached the script already, and it mustn't get a second signal on top.
  const stopListening = onInterrupt((signal, {reachedGroup}) => {
    interruption ??= signal;
    void scope.stop({...stopOptions, reachedGroup});
  }, witness);

  const closed = (async () => {
    for (let message = await channel.receive(); message !== null; message = await channel.receive()) {
      if (message.type === `detach`) {
        interruption ??= `SIGTERM`;
        void scope.stop(stopOptions);
      }
    }
  })();

  const script = {
    workspace,
    name: parseScriptId(id).name,
    command: definition.command,
    args: [],
    cwd: definition.cwd === undefined ? undefined : ppath.resolve(workspace.cwd, npath.toPortablePath(definition.cwd)),
    env: {...definition.env, ...env, [BACKGROUND_VARIABLE]: getMarker(home, id)},
    planned: true,
  };

  let exit: Exit | null = null;

  try {
    exit = scope.explainExit(await scope.run(() => runScript(script, {...stdio, scope})));
  } catch (error) {
    if (interruption === null)
      throw error;
  } finally {
    await scope.stop(stopOptions);
    stopListening();
    witness.close();
    channel.send(exit ? {type: `exited`, ...exit} : {type: `release`});
  }

  await closed;
  return exit?.exitCode ?? getSignalExitCode(interruption!);
}

import {runShell} from '@yarn-skein/core/process/runShell';
import {getSignalExitCode} from '@yarn-skein/core/process/signals';
import {type Job, runInJob} from '@yarn-skein/core/seams/spawn';
import {Command} from '@yarn-skein/core/system/Command';
import {readProcessTable} from '@yarn-skein/core/system/processTable';
import {npath} from '@yarnpkg/fslib';
import {setTimeout as delay} from 'timers/promises';

const SIGNALS: Array<NodeJS.Signals> = [`SIGTERM`, `SIGINT`, `SIGHUP`, `SIGQUIT`, `SIGUSR1`, `SIGUSR2`, `SIGABRT`];

const POLL_INTERVAL = 100;

/** Whether a process that the command has left behind is still in this process's group. */
async function hasOrphans(): Promise<boolean> {
  const members = [...(await readProcessTable()).values()].filter(({group}) => group === process.pid);

  // Children don't count, since the `ps` that makes the list is one.
  return members.some(({pid, parent}) => pid !== process.pid && parent !== process.pid);
}

/**
 * Runs a command in Yarn's shell, as the first process of a pseudo-terminal. Signals go to its whole group,
 * so it passes none on: it only starts nothing more.
 *
 * @param variables To set for the command, or to unset where they are null.
 */
export async function runOnTerminal(command: string, variables: Record<string, string | null>): Promise<void> {
  const controller = new AbortController();
  let exitCode = 1;

  for (const signal of SIGNALS)
    process.on(signal, () => controller.abort());

  // The shell reports death by any signal as 129.
  let lastSignal: NodeJS.Signals | null = null;

  const job: Job = {
    signal: controller.signal,
    isAttached: true,
    interruptHandlers: new Set(),
    launch: ({spawn, options}) => new Command(spawn(options).once(`exit`, (code, signal) => {
      lastSignal = signal;
      exitCode = signal ? getSignalExitCode(signal) : code!;
    })),
  };

  const env = {...process.env, ...Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, value ?? undefined]))};
  const {stdin, stdout, stderr} = process;

  try {
    const code = await runInJob(job, () => {
      return runShell(command, [], {cwd: npath.toPortablePath(process.cwd()), env, stdin, stdout, stderr});
    });

    exitCode = code === 129 && lastSignal !== null ? exitCode : code;
  } catch (error) {
    if (!controller.signal.aborted)
      throw error;
  }

  // Once this process ends, the system hangs up on the others, which would cut their clean-up short.
  while (controller.signal.aborted && await hasOrphans())
    await delay(POLL_INTERVAL);

  process.exit(exitCode);
}

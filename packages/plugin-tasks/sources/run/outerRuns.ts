/** Tells the Yarns that a step starts, and the runs nested in this one, where to find the journals of the runs above them. */
import {processWide} from '@yarn-skein/core/processWide';
import {leaveNote, readNotes} from '@yarn-skein/core/system/scriptNotes';
import {AsyncLocalStorage} from 'async_hooks';

export interface OuterRun {
  /** The path of the file that lists the steps which it has done. */
  journal: string;
  /** The keys of those that no longer count, since a serial list has put something new after them. */
  stale: Array<string>;
}

function getStore(): AsyncLocalStorage<Array<OuterRun>> {
  return processWide(`outerRuns`, () => new AsyncLocalStorage());
}

export function getOuterRuns(): Array<OuterRun> {
  return getStore().getStore() ?? readNotes<Array<OuterRun>>(`runs`)[0] ?? [];
}

export function withOuterRuns<T>(runs: Array<OuterRun>, body: () => T): T {
  return getStore().run(runs, body);
}

/** Runs a script with a note beside its bin folder, if it's inside a run that keeps a journal. */
export async function announceOuterRuns(env: NodeJS.ProcessEnv, execute: () => Promise<number>): Promise<number> {
  const runs = getStore().getStore();
  const removeNote = runs !== undefined && env.BERRY_BIN_FOLDER ? leaveNote(env.BERRY_BIN_FOLDER, `runs`, runs) : null;

  try {
    return await execute();
  } finally {
    removeNote?.();
  }
}

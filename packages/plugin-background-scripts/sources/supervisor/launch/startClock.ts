import {identifyProcess} from '@yarn-skein/core/system/processTable';

/** Linux counts start times in hundredths of a second since the boot. Anything above this is a date in milliseconds. */
const FIRST_DATE = 1e11;

/** `ps` rounds start times down to a second. */
const DATE_PRECISION = 1000;

/** Takes a process's start time. */
export type AgeTest = (started: number) => Promise<boolean>;

/**
 * Returns a test of whether a process has started since this call. Start times are in the system's own unit,
 * so the present is worked out from the supervisor's own. Where the system doesn't tell them, every process passes.
 */
export function markTime(): AgeTest {
  const uptime = process.uptime();

  return async started => {
    const own = (await identifyProcess(process.pid))?.started ?? 0;
    if (own === 0 || started === 0)
      return true;

    const markedAt = own < FIRST_DATE ? own + Math.floor(uptime * 100) - 1 : own + uptime * 1000 - DATE_PRECISION;
    return started >= markedAt;
  };
}

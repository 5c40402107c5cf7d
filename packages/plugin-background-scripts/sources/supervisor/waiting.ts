import {setTimeout as delay} from 'timers/promises';

const POLL_INTERVAL = 20;

/** Resolves with whether the condition came true within so many milliseconds. */
export async function pollFor(timeout: number, isTrue: () => boolean): Promise<boolean> {
  for (const deadline = performance.now() + timeout; !isTrue(); await delay(POLL_INTERVAL))
    if (performance.now() >= deadline)
      return false;

  return true;
}

export function never(): Promise<never> {
  return new Promise(() => {});
}

import {setTimeout as delay} from 'timers/promises';

import type {Health} from '../../definition';
import type {Environment} from '../launch/environment';

import type {ActiveProbe} from './Probe';
import {findFault} from './tryProbe';

export interface HealthWatch {
  probe: ActiveProbe;
  health: Health;
  environment: Environment;
  signal: AbortSignal;
  /** Called with the reason when the script turns unhealthy, and with null when it recovers. */
  onChange(problem: string | null): void;
}

/** Repeats a probe until the signal is aborted. */
export async function watchHealth({probe, health, environment, signal, onChange}: HealthWatch): Promise<void> {
  const {interval = 10, timeout = 5, failures = 3} = health;
  let failuresInARow = 0;

  while (await delay(interval * 1000, true, {signal}).catch(() => false)) {
    const fault = await findFault(probe, environment, timeout * 1000, signal);
    if (signal.aborted)
      return;

    if (fault === null && failuresInARow >= failures)
      onChange(null);

    failuresInARow = fault === null ? 0 : failuresInARow + 1;

    if (failuresInARow === failures)
      onChange(`it failed ${failures === 1 ? `a health check` : `${failures} health checks in a row`}; the last try ${fault}`);
  }
}

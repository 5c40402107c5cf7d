import type {Definition} from '../definition';

import type {Ending} from './launch/types';

const FIRST_BACK_OFF = 250;
const MAX_BACK_OFF = 30_000;

/** After a run of this length, the count of restarts and the back-off start from zero again. */
const STABLE_AFTER = 60_000;

export class RestartPolicy {
  private restartsInARow = 0;
  private isFirstLaunch = true;

  constructor(private readonly definition: Pick<Definition, `restart` | `maxRestarts`>) {}

  /** Whether `maxRestarts` is what stands in the way of another restart. */
  get isExhausted(): boolean {
    return this.restartsInARow > 0 && this.restartsInARow === this.definition.maxRestarts;
  }

  /** Whether a script that was ready, and fails after so many milliseconds, is launched again. */
  wouldRestart(uptime: number): boolean {
    const {restart = `no`, maxRestarts = Infinity} = this.definition;
    return restart !== `no` && (uptime >= STABLE_AFTER ? 0 : this.restartsInARow) < maxRestarts;
  }

  /** The milliseconds to wait before the next launch, or null if there is to be none. */
  getBackOff({reason, error}: Ending, uptime: number): number | null {
    // If the very first launch meets a taken port or times out, another would too. `bg start` has told the user instead.
    const isHopeless = reason === `not-ready` && this.isFirstLaunch;
    this.isFirstLaunch = false;

    if (reason !== `not-ready` && uptime >= STABLE_AFTER)
      this.restartsInARow = 0;

    if (isHopeless || !this.wouldRestart(0) || (this.definition.restart === `on-failure` && error === null))
      return null;

    return Math.min(FIRST_BACK_OFF * 2 ** this.restartsInARow++, MAX_BACK_OFF);
  }
}

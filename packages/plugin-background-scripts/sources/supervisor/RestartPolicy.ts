import type {Definition} from '../definition';

import type {Ending} from './attempt';

const FIRST_BACK_OFF = 250;
const MAX_BACK_OFF = 30_000;

/** A run this long wipes the slate: the count of restarts and the back-off begin again. */
const STABLE_AFTER = 60_000;

export class RestartPolicy {
  private restartsInARow = 0;
  private isFirstLaunch = true;

  constructor(private readonly definition: Pick<Definition, `restart` | `maxRestarts`>) {}

  /** The milliseconds to wait before the next launch, or null if there is to be none. */
  getBackOff({reason, error}: Ending, uptime: number): number | null {
    const {restart = `no`, maxRestarts = Infinity} = this.definition;

    // A taken port or a time-out at the very start needs a person, and `bg start` has told them.
    const isHopeless = reason === `not-ready` && this.isFirstLaunch;
    this.isFirstLaunch = false;

    if (reason === `exited` && uptime >= STABLE_AFTER)
      this.restartsInARow = 0;

    if (isHopeless || restart === `no` || (restart === `on-failure` && error === null) || this.restartsInARow >= maxRestarts)
      return null;

    return Math.min(FIRST_BACK_OFF * 2 ** this.restartsInARow++, MAX_BACK_OFF);
  }
}

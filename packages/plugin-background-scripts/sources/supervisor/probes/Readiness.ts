import {endsLine} from '@yarn-skein/core/output/LineStream';
import type {StreamName} from '@yarn-skein/core/output/Spool';
import {untilAborted} from '@yarn-skein/core/system/untilAborted';
import {withinTime} from '@yarn-skein/core/system/withinTime';
import {setTimeout as delay} from 'timers/promises';
import {stripVTControlCharacters} from 'util';

import {Deferred} from '../Deferred';
import type {Environment} from '../launch/environment';

import type {ActiveProbe, Probe} from './Probe';
import {type Try, tryProbe} from './tryProbe';

/** With no `ready`, a script that lasts this long has started. One that dies sooner "fails at once". */
const SETTLE_TIME = 1000;

const POLL_INTERVAL = 50;
const COMMAND_POLL_INTERVAL = 250;
const FIRST_PATIENCE = 2000;
const MAX_CARRIED_BYTES = 4096;

/** Tells when one run of a script is ready. */
export class Readiness {
  private readonly passed = new Deferred<void>();
  private readonly carried = {stdout: Buffer.alloc(0), stderr: Buffer.alloc(0)};
  private readonly unfinished = new Set<Try>();
  private lastTry: Try | null = null;

  /** @param timeout The milliseconds that the script has in all. */
  constructor(private readonly probe: Probe | null, private readonly environment: Environment, private readonly timeout: number) {}

  /** Why the script doesn't count as ready, where the probe can tell. */
  get lastFault(): string | null {
    return this.lastTry?.describe() ?? null;
  }

  observe(stream: StreamName, chunk: Buffer): void {
    if (this.probe?.kind !== `log` || this.passed.isSettled)
      return;

    const text = Buffer.concat([this.carried[stream], chunk]);
    this.carried[stream] = endsLine(chunk) ? Buffer.alloc(0) : text.subarray(-MAX_CARRIED_BYTES);

    if (this.probe.pattern.test(stripVTControlCharacters(text.toString())))
      this.passed.resolve();
  }

  /** Resolves when the script is ready, and rejects when the signal is aborted. Abort it either way, to end the tries. */
  async wait(signal: AbortSignal): Promise<void> {
    if (this.probe === null)
      await delay(SETTLE_TIME, undefined, {signal});
    else if (this.probe.kind === `log`)
      await untilAborted(this.passed.promise, signal);
    else
      await untilAborted(Promise.race([this.passed.promise, this.keepTrying(this.probe, signal)]), signal);
  }

  /** Resolves when nothing is left of any try. */
  async settle(): Promise<void> {
    await Promise.all([...this.unfinished].map(({passed}) => passed));
  }

  /**
   * A try that hangs mustn't use up the whole timeout, and one that is only slow mustn't be cut short. The two
   * look alike, so a try that takes long is left to run while the next one begins, with ever more patience.
   */
  private async keepTrying(probe: ActiveProbe, signal: AbortSignal): Promise<void> {
    let patience = Math.min(FIRST_PATIENCE, this.timeout / 4);

    while (!signal.aborted && !this.passed.isSettled) {
      const current = tryProbe(probe, this.environment, signal);
      this.unfinished.add(current);

      const finished = current.passed.then(hasPassed => {
        this.unfinished.delete(current);

        if (hasPassed)
          this.passed.resolve();

        return true;
      });

      const hasFinished = await withinTime(finished, patience);
      if (signal.aborted)
        return;

      this.lastTry = current;

      if (hasFinished)
        await delay(probe.kind === `command` ? COMMAND_POLL_INTERVAL : POLL_INTERVAL);
      else
        patience *= 2;
    }
  }
}

import type {Exit} from '@yarn-skein/core/process/ProcessScope';
import {type TreeSelector} from '@yarn-skein/core/system/findTree';
import {type StopOptions, stopTree} from '@yarn-skein/core/system/processTree';
import {setTimeout as delay} from 'timers/promises';

import type {SupervisorChannel} from '../../shared/protocol';

import type {CommandExecution} from './CommandExecution';

/** The time that a client gets, beyond the script's own, before its processes are ended from here. */
const CLIENT_GRACE = 1000;

/** A script that a client runs on its terminal. The supervisor only keeps its place. */
export class ForegroundExecution implements CommandExecution {
  constructor(
    private readonly channel: SupervisorChannel,
    env: Record<string, string>,
    readonly exited: Promise<Exit | null>,
    private readonly claim: TreeSelector,
  ) {
    channel.send({type: `attach`, env});
  }

  async stop(options: StopOptions): Promise<void> {
    this.channel.send({type: `detach`});

    await Promise.race([this.exited, delay(options.timeout + CLIENT_GRACE, null, {ref: false})]);
    await stopTree(this.claim, options);
  }
}

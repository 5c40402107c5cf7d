import {getSpawnerSlot} from '@yarn-skein/core/process/spawnerSlot';

import type {Spawner} from './Spawner';

/** A short run would gain nothing from the spawner, so a run has to show first that it starts many commands. */
const SPAWNS_BEFORE_START = 10;

/** Only on Linux. Elsewhere Node's `spawn` doesn't copy the process, and is as fast. */
export function useSpawner(): void {
  let spawner: Spawner | null = null;
  let count = 0;

  if (process.platform !== `linux`)
    return;

  getSpawnerSlot().trySpawn ??= (program, args, options) => {
    if (count++ === SPAWNS_BEFORE_START)
      void import(`./Spawner`).then(({Spawner}) => spawner = Spawner.tryStart(options.detached === true));

    return spawner?.trySpawn(program, args, options) ?? null;
  };
}

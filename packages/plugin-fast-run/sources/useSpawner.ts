import {getSpawnerSlot} from '@yarn-skein/core/process/spawnerSlot';

import type {Spawner} from './Spawner';

/** Starting the spawner costs about as much as three plain spawns, so a run has to show first that it makes many. */
const SPAWNS_BEFORE_START = 10;

/** Elsewhere Node's `spawn` doesn't copy the process, and is as fast. */
export function useSpawner(): void {
  let spawner: Spawner | null = null;
  let count = 0;

  if (process.platform !== `linux`)
    return;

  getSpawnerSlot().trySpawn ??= (program, args, options) => {
    if (++count === SPAWNS_BEFORE_START)
      void import(`./Spawner`).then(({Spawner}) => spawner = Spawner.tryStart(options.detached === true));

    return spawner?.trySpawn(program, args, options) ?? null;
  };
}

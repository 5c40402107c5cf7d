import type {ChildProcess, SpawnOptions} from 'child_process';

import {processWide} from '../processWide';

/** Starts a command in some cheaper way than Node's `spawn`, or returns null. */
export type TrySpawn = (program: string, args: Array<string>, options: SpawnOptions) => ChildProcess | null;

/** Where the fast-run plugin puts its way to start the commands of steps. */
export function getSpawnerSlot(): {trySpawn: TrySpawn | null} {
  return processWide(`spawnerSlot`, () => ({trySpawn: null}));
}

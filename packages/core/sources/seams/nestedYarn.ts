/**
 * Seam: `child_process.spawn`, and the `kill` method of its children, in a Yarn that a script has started.
 *
 * A step that says `yarn x` may have its command run by a second Yarn, outside any job. This makes that Yarn
 * keep two of the step's promises: each process gets a signal once, and forced colours stay out of captures.
 */
import type {ChildProcess, SpawnOptions} from 'child_process';

import {processWide} from '../processWide';
import {applyColorLevel, COLOR_VARIABLE} from '../system/forcedColors';
import {findSignalled} from '../system/stopNotes';

import {getCurrentJob, interceptSpawn, type SpawnRequest} from './spawn';

function writesToOwnOutput({stdio}: SpawnOptions): boolean {
  return Array.isArray(stdio) && stdio[1] === process.stdout && stdio[2] === process.stderr;
}

function spawnInNestedYarn({program, args, options, spawn}: SpawnRequest): ChildProcess {
  if (getCurrentJob())
    return spawn(options);

  const colorLevel = process.env[COLOR_VARIABLE];
  const level = writesToOwnOutput(options) ? colorLevel : undefined;

  const child = colorLevel === undefined
    ? spawn(options)
    : spawn({...options, env: applyColorLevel([program, ...args], `${options.cwd ?? `.`}`, options.env ?? process.env, level)});

  const kill = child.kill.bind(child);

  // Yarn forwards SIGTERM by calling this with no argument.
  child.kill = signal => {
    const hasHadIt = signal === undefined && findSignalled(`SIGTERM`)(child.pid!, {sharesGroup: !options.detached});
    return hasHadIt || kill(signal);
  };

  return child;
}

/** Call it when a feature that runs steps is activated. */
export function cooperateWithOuterYarn(): void {
  if (process.env.BERRY_BIN_FOLDER !== undefined)
    processWide(`nestedYarn`, () => interceptSpawn(spawnInNestedYarn));
}

// eslint-disable-next-line no-restricted-imports -- this also runs in a worker thread, which has no fslib
import fs from 'fs';
import {Worker} from 'worker_threads';

/** A workspace's folders and files as they were when they were last read. Lists are joined, which makes loading them cheap. */
export interface DiskState {
  /** Each folder that was entered, with its children and whether each is a folder. */
  listings: Array<[folder: string, children: string]>;
  /** The names of the files, with a null byte between. */
  names: string;
  /** For each file: its change time, its modification time, its size and its inode, as doubles in base64. */
  stats: string;
}

const UNCHANGED = 1;

export function describeChildren(children: Array<{name: string, isDirectory(): boolean}>): string {
  return children.map(child => child.isDirectory() ? `${child.name}/` : child.name).join(`\0`);
}

export function decodeStats(stats: string): Float64Array {
  return new Float64Array(new Uint8Array(Buffer.from(stats, `base64`)).buffer);
}

interface CheckTools {
  fs: typeof fs;
  describeChildren: typeof describeChildren;
  decodeStats: typeof decodeStats;
}

/** This and the two functions above are also run as text in a worker, so each may use nothing but its parameters and globals. */
function compareWithDisk(tools: CheckTools, root: string, {listings, names, stats}: DiskState): boolean {
  const expected = tools.decodeStats(stats);

  const hasSameChildren = ([folder, children]: [string, string]): boolean => {
    return tools.describeChildren(tools.fs.readdirSync(`${root}/${folder}`, {withFileTypes: true})) === children;
  };

  const hasSameStats = (name: string, index: number): boolean => {
    const {ctimeMs, mtimeMs, size, ino} = tools.fs.lstatSync(`${root}/${name}`);
    const start = index * 4;

    return ctimeMs === expected[start] && mtimeMs === expected[start + 1] && size === expected[start + 2] && ino === expected[start + 3];
  };

  try {
    return listings.every(hasSameChildren) && names.split(`\0`).every(hasSameStats);
  } catch {
    return false;
  }
}

/** @param root The project's native path. */
export function isUnchanged(root: string, state: DiskState): boolean {
  return compareWithDisk({fs, describeChildren, decodeStats}, root, state);
}

/**
 * Does the same for many workspaces on another thread. Returns a function that tells whether the one at an index has
 * been found unchanged by now. Nobody waits for the thread, so a failure of it only costs time.
 */
export function checkInBackground(root: string, states: Array<DiskState>): (index: number) => boolean {
  const verdicts = new Uint8Array(new SharedArrayBuffer(states.length));

  const source = `
    const {root, states, verdicts} = require('worker_threads').workerData;
    const tools = {fs: require('fs'), describeChildren: ${describeChildren}, decodeStats: ${decodeStats}};
    const compareWithDisk = ${compareWithDisk};

    states.forEach((state, index) => compareWithDisk(tools, root, state) && Atomics.store(verdicts, index, ${UNCHANGED}));
  `;

  const worker = new Worker(source, {eval: true, env: {}, execArgv: [], stdout: true, stderr: true, workerData: {root, states, verdicts}});
  worker.on(`error`, () => {}).unref();

  return index => Atomics.load(verdicts, index) === UNCHANGED;
}

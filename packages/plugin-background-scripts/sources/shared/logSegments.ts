/**
 * A script's log is a folder of segments named `<number>.v1.log`, where 1 is the format's version.
 * Segments are only appended to and deleted, never renamed, so rotation can't confuse a reader.
 *
 * Each line of a segment is `<microseconds since 1970> <flag> <bytes>`. The flag is `o` for stdout and
 * `e` for stderr; in upper case, it says that the script's line goes on in that stream's next record.
 * The flag `s` marks a line of Skein's own. A reader skips a flag that it doesn't know.
 *
 * A follower keeps an empty file `reader-<pid>-<number>` there, which saves the segments that it hasn't
 * read yet from rotation.
 */
import {remove} from '@yarn-skein/core/files/remove';
import {trySignal} from '@yarn-skein/core/system/trySignal';
import fs from 'fs';
import path from 'path';

/** How far past its limit a log may grow for the sake of a follower that has stalled. */
const MAX_BACKLOG = 1024 ** 3;

const SEGMENTS_PER_LOG = 5;

export const FLAGS = {stdout: `o`, stderr: `e`, skein: `s`};

export type LogStream = keyof typeof FLAGS;

export function parseFlag(flag: string): LogStream {
  if (flag === FLAGS.skein)
    return `skein`;

  return flag.toLowerCase() === FLAGS.stdout ? `stdout` : `stderr`;
}

export function getSegmentSize(limit: number): number {
  return Math.floor(limit / SEGMENTS_PER_LOG);
}

export function getSegmentPath(folder: string, segment: number): string {
  return path.join(folder, `${segment}.v1.log`);
}

export function getCursorPath(folder: string, segment: number): string {
  return path.join(folder, `reader-${process.pid}-${segment}`);
}

function listMatches(folder: string, pattern: RegExp): Array<RegExpExecArray> {
  try {
    return fs.readdirSync(folder).flatMap(name => [pattern.exec(name)].filter(match => match !== null));
  } catch {
    return [];
  }
}

/** Oldest first. */
export function listSegments(folder: string): Array<number> {
  return listMatches(folder, /^(\d+)\.v1\.log$/).map(([, segment]) => Number(segment)).sort((a, b) => a - b);
}

function findOldestUnread(folder: string): number {
  let oldest = Infinity;

  for (const [name, pid, segment] of listMatches(folder, /^reader-(\d+)-(\d+)$/)) {
    if (trySignal(Number(pid), 0))
      oldest = Math.min(oldest, Number(segment));
    else
      remove(path.join(folder, name));
  }

  return oldest;
}

/**
 * Deletes the oldest segments, so that the log stays within its limit once the newest is full.
 *
 * @returns Whether the log was over its limit. A follower may be keeping it so.
 */
export function pruneSegments(folder: string, limit: number): boolean {
  const oldestUnread = findOldestUnread(folder);
  let total = getSegmentSize(limit);

  for (const segment of listSegments(folder).reverse().slice(1)) {
    const file = getSegmentPath(folder, segment);
    total += fs.statSync(file, {throwIfNoEntry: false})?.size ?? 0;

    if (total > limit + (segment >= oldestUnread ? MAX_BACKLOG : 0))
      remove(file);
  }

  return total > limit;
}

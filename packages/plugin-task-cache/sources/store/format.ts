/**
 * A server only gets and puts by key, so a result is stored in two pieces. Under the step's key is an *entry*:
 * JSON with the results that were seen for that key, each with its conditions, its log and the list of its outputs.
 * The content of the outputs is an archive, under a digest of that list. A hit whose outputs are in place needs no archive.
 */
import {isPlainObject} from '@yarn-skein/core/config/fields';
import zlib from 'zlib';

import {digestToHex} from '../files/digests';
import type {StoredFacts} from '../key/Facts';

export const FORMAT_VERSION = 1;

const MAX_RESULTS = 8;
const MAX_ENTRY_SIZE = 256 * 1024 * 1024;

/** Older results are dropped from an entry that has grown to this many characters. */
const ROOMY_ENTRY_SIZE = 8 * 1024 * 1024;

/** An entry is gzipped unless it fits in one block of a disk anyway. Starting zlib takes longer than the rest of a hit's reading. */
const MAX_PLAIN_SIZE = 4096;

export type ConditionKind =
  /** The content of a file. */
  | `file`
  /** Whether a path exists, and a file's size. */
  | `probe`
  /** The names in a folder. */
  | `listing`
  /** The content of all files in a folder, or of all that match a glob. */
  | `tree`
  | `variable`
  /** The versions, in the lockfile, of a package that the workspace doesn't depend on. */
  | `package`
  /** The content of some files of an installed package. The name is its folder and those files, with a null byte between. */
  | `packageFiles`
  /** The content of a program on the PATH. */
  | `program`
  | `commit`
  /** The project's path. */
  | `root`;

/** Something outside the key that the step was seen to depend on. The state is a digest, or null for what wasn't there. */
export type Condition = [kind: ConditionKind, name: string, state: string | null, mayBeAbsent?: true];

/** The content is a digest for a file, and the target for a link. */
export type SavedOutput = [name: string, type: `file` | `folder` | `link`, mode: number, content: string];

export interface StoredLog {
  /** Whether Skein had turned colours on. */
  hasColors: boolean;
  chunks: Array<[stream: `stdout` | `stderr`, base64: string]>;
}

export interface SavedResult {
  conditions: Array<Condition>;
  /** Null unless native code ran. */
  wide: StoredFacts | null;
  /** The outputs of steps that didn't come before it, as a folder and globs. They come and go, so listings leave them out. */
  unrelated: Array<[folder: string, globs: Array<string>]>;
  /** Whether it may have looked among its own outputs. The files that git tracks there aren't cleaned, so they then matter. */
  readsOutputs: boolean;
  /** Each folder comes before its content. */
  outputs: Array<SavedOutput>;
  /** What it was seen to use that no hit can check, worded to follow "it". */
  unchecked: Array<string>;
  log: StoredLog;
  duration: number;
}

export interface CacheEntry {
  version: number;
  key: string;
  /** The step, as `workspace#name`. */
  step: string;
  /** The newest comes first. */
  results: Array<SavedResult>;
}

/** The first letter tells entries from archives without opening them. */
export function makeEntryKey(factsDigest: string): string {
  return `e${digestToHex(`${FORMAT_VERSION} ${factsDigest}`).slice(1)}`;
}

export function isEntryKey(key: string): boolean {
  return key.startsWith(`e`);
}

export function listFiles(outputs: Array<SavedOutput>): Array<SavedOutput> {
  return outputs.filter(([, type]) => type === `file`);
}

/** An archive holds the files by their position in the list, so equal outputs share one. */
export function makeArchiveKey(outputs: Array<SavedOutput>): string {
  const contents = listFiles(outputs).map(([, , , content]) => content);
  return `a${digestToHex(`${FORMAT_VERSION} ${contents.join(` `)}`).slice(1)}`;
}

function isListOf(value: unknown, ...types: Array<string>): boolean {
  const isTuple = (item: unknown): boolean => Array.isArray(item) && types.every((type, index) => typeof item[index] === type);
  return Array.isArray(value) && value.every(isTuple);
}

function isResult(result: unknown): boolean {
  return isPlainObject(result)
    && isListOf(result.conditions, `string`, `string`)
    && (result.wide === null || isPlainObject(result.wide))
    && isListOf(result.unrelated, `string`, `object`)
    && isListOf(result.outputs, `string`, `string`, `number`, `string`)
    && Array.isArray(result.unchecked)
    && isPlainObject(result.log)
    && isListOf(result.log.chunks, `string`, `string`)
    && typeof result.duration === `number`;
}

export function decodeEntry(key: string, content: Buffer): CacheEntry {
  let entry: Partial<CacheEntry> | null;

  try {
    const isPlain = content.toString(`utf8`, 0, 1) === `{`;
    const json = isPlain ? content : zlib.gunzipSync(content, {maxOutputLength: MAX_ENTRY_SIZE});

    entry = JSON.parse(json.toString());
  } catch {
    throw new Error(`an entry is damaged`);
  }

  if (entry?.version !== FORMAT_VERSION)
    throw new Error(`an entry has format version ${entry?.version}, and this Skein reads ${FORMAT_VERSION}`);
  if (entry.key !== key || typeof entry.step !== `string` || !Array.isArray(entry.results) || !entry.results.every(isResult))
    throw new Error(`an entry is damaged`);

  return entry as CacheEntry;
}

/** Of the results with equal conditions, only the first is kept. */
export function encodeEntry(key: string, step: string, results: Array<SavedResult>): Buffer {
  const describe = ({conditions, wide}: SavedResult): string => JSON.stringify([conditions, wide]);

  const descriptions = results.map(describe);
  const distinct = results.filter((_, index) => descriptions.indexOf(descriptions[index]) === index).slice(0, MAX_RESULTS);

  let size = 0;

  const kept = distinct.filter((result, index) => {
    size += JSON.stringify(result).length;
    return index === 0 || size < ROOMY_ENTRY_SIZE;
  });

  const json = Buffer.from(JSON.stringify({version: FORMAT_VERSION, key, step, results: kept} satisfies CacheEntry));
  return json.length <= MAX_PLAIN_SIZE ? json : zlib.gzipSync(json, {level: 1});
}

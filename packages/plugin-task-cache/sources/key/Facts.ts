
import {showName} from '@yarn-skein/core/files/names';

import {digestToHex} from '../files/digests';
import type {FileSet} from '../files/FileSet';

/** What a result depends on. Each key is a label for messages, such as `the command`. Each value is a digest, or some files. */
export type Facts = Map<string, string | FileSet>;

export type StoredFacts = Record<string, {digest: string, files?: Record<string, string>}>;

/** The digests of single files only serve to word a reason, so they are dropped once there are this many. */
const MAX_STORED_FILES = 1000;

function getDigest(fact: string | FileSet): string {
  return typeof fact === `string` ? fact : fact.digest;
}

export function digestFacts(facts: Facts): string {
  const lines = [...facts].map(([label, fact]) => `${label}\0${getDigest(fact)}\0`);
  return digestToHex(lines.sort().join(``));
}

/** The first set of files, which is the workspace's own, keeps its single digests however many there are. */
export function storeFacts(facts: Facts): StoredFacts {
  const stored: StoredFacts = {};
  let count = 0;

  for (const [label, fact] of facts) {
    stored[label] = {digest: getDigest(fact)};

    if (typeof fact !== `string` && (count === 0 || count + fact.files.size <= MAX_STORED_FILES)) {
      stored[label].files = Object.fromEntries([...fact.files].map(([name, {digest}]) => [name, digest]));
      count += fact.files.size;
    }
  }

  return stored;
}

export function describeChange(subject: string, wasThere: boolean, isThere: boolean): string {
  if (wasThere && isThere)
    return `${subject} changed`;

  const [added, removed] = subject.startsWith(`$`) ? [`was set`, `was unset`] : [`was added`, `was removed`];
  return `${subject} ${wasThere ? removed : added}`;
}

function explainFiles(before: Record<string, string>, {files}: FileSet, folder: string): string {
  const names = [...new Set([...files.keys(), ...Object.keys(before)])].sort();
  const [first, ...others] = names.filter(name => before[name] !== files.get(name)?.digest);

  const change = describeChange(showName(first, folder), Object.hasOwn(before, first), files.has(first));
  return others.length === 0 ? change : `${change}, and ${others.length} more`;
}

/** The first difference, in a few words. Null if there is none. Names are shown from `folder`. */
export function explainDifference(before: StoredFacts, now: Facts, folder: string): string | null {
  for (const [label, fact] of now) {
    const stored = before[label];

    if (stored?.digest === getDigest(fact))
      continue;

    const isDetailed = stored?.files !== undefined && typeof fact !== `string`;
    return isDetailed ? explainFiles(stored.files!, fact, folder) : describeChange(label, stored !== undefined, true);
  }

  const dropped = Object.keys(before).find(label => !now.has(label));
  return dropped === undefined ? null : describeChange(dropped, true, false);
}

export function areSameFacts(a: Facts, b: Facts): boolean {
  return digestFacts(a) === digestFacts(b);
}

export function listFileSets(facts: Facts): Array<FileSet> {
  return [...facts.values()].filter(fact => typeof fact !== `string`);
}

export function listChangedSince(facts: Facts, time: number): Array<string> {
  const names = [];

  for (const {files} of listFileSets(facts))
    for (const [name, {changedAt}] of files)
      if (changedAt > time)
        names.push(name);

  return names;
}

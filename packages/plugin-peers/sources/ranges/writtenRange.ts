// Yarn reads a peer's range as `*` unless it's semver or `workspace:`. But `"nick": "npm:host@^1"` doesn't mean "any
// nick", so the descriptor remembers its text. The mark is a symbol, which Yarn never writes to any file.
import {type Descriptor, type Ident, type Manifest, semverUtils, structUtils} from '@yarnpkg/core';

const WRITTEN_RANGE = Symbol.for(`skein.peers.writtenRange`);

type MarkedDescriptor = Descriptor & {[WRITTEN_RANGE]?: string};

/** Whether Yarn reads the range as it's written. */
export function isPeerRange(range: string): boolean {
  return range.startsWith(`workspace:`) || semverUtils.validRange(range) !== null;
}

/** Whether Yarn can check a version against the range. It can't for the path of a workspace, although it keeps that. */
export function isVersionRange(range: string): boolean {
  return semverUtils.validRange(range.replace(/^workspace:([~^]$)?/, ``)) !== null;
}

/** A peer that has one range for Yarn, and another for this plugin. */
export function markPeer(ident: Ident, {written, shown}: {written: string, shown: string}): Descriptor {
  return Object.assign(structUtils.makeDescriptor(ident, shown), {[WRITTEN_RANGE]: written});
}

export function isMarked(peer: Descriptor): boolean {
  return WRITTEN_RANGE in peer;
}

export function getWrittenRange(peer: MarkedDescriptor): string {
  return peer[WRITTEN_RANGE] ?? peer.range;
}

/** Marks the peers that Yarn has just read as `*`, from the entries that it was given. */
export function markReplacedRanges({peerDependencies}: Manifest, entries: Array<[name: string, range: unknown]>): void {
  for (const [name, range] of entries) {
    const written = typeof range === `string` ? range : `${JSON.stringify(range)} (not a string)`;
    const ident = structUtils.tryParseIdent(name);

    if (ident !== null && !isPeerRange(written))
      peerDependencies.set(ident.identHash, markPeer(ident, {written, shown: `*`}));
  }
}

/** Whether `restoreWrittenRanges` has anything to do. */
export function hasReplacedRanges({errors, peerDependencies}: Manifest): boolean {
  return errors.length > 0 && [...peerDependencies.values()].some(isMarked);
}

import {isPlainObject} from '@yarn-skein/core/config/fields';
import type {RawManifest} from '@yarn-skein/core/seams/manifestDialect';
import type {PeerDependencyMeta} from '@yarnpkg/core';

/** An entry of `peerDependenciesMeta`. Every spelling ends up here, and this is what the lockfile holds. */
export interface PeerMeta extends PeerDependencyMeta {
  strict?: boolean;
  autoInstall?: boolean;
  env?: `dev`;
}

export type PeerFlag = `optional` | `strict`;

export const LIST_FIELDS = {optional: `optionalPeerDependencies`, strict: `strictPeers`} as const;

/** The keys of `PeerMeta` that stock Yarn, npm and pnpm don't know. */
export const EXTRA_META_KEYS = [`strict`, `autoInstall`, `env`] as const;

const PREFIX = /^(?:optional:|strict:|\s*\|\|)\s*/;

/** A field's entries; none if it has the wrong type, as a third party's mistakes mustn't stop an install. */
export function getEntries(field: unknown): Array<[string, unknown]> {
  return isPlainObject(field) ? Object.entries(field) : [];
}

/** Null for a range without a prefix. */
export function splitRange(written: unknown): {prefix: string, flag: PeerFlag, range: string} | null {
  const match = typeof written === `string` ? PREFIX.exec(written) : null;
  if (match === null)
    return null;

  const [prefix] = match;
  const flag = prefix.startsWith(`strict`) ? `strict` : `optional`;

  return {prefix, flag, range: match.input.slice(prefix.length) || `*`};
}

/** Yarn reads a manifest for each entry of the lockfile at every command. Most have no peers, and this lets them be skipped cheaply. */
export function mentionsPeers(raw: RawManifest): boolean {
  return (raw.peerDependencies ?? raw.peerDependenciesMeta ?? raw[LIST_FIELDS.optional] ?? raw[LIST_FIELDS.strict]) !== undefined;
}

/** What prefixes and lists say about each peer. */
export function readFlags(raw: RawManifest): Map<string, PeerMeta> {
  const flags = new Map<string, PeerMeta>();
  const raise = (name: string, flag: PeerFlag): unknown => flags.set(name, {...flags.get(name), [flag]: true});

  for (const [name, written] of getEntries(raw.peerDependencies)) {
    const flag = splitRange(written)?.flag;
    if (flag)
      raise(name, flag);
  }

  for (const flag of [`optional`, `strict`] as const) {
    const list = raw[LIST_FIELDS[flag]];
    for (const name of Array.isArray(list) ? list : [])
      if (typeof name === `string`)
        raise(name, flag);
  }

  return flags;
}

/** All that a manifest says about its peers beyond what stock Yarn reads. It's empty for a standard manifest. */
export function readExtraMeta(raw: RawManifest, isYaml = false): Map<string, PeerMeta> {
  const extras = readFlags(raw);
  const yes = isYaml ? `true` : true;

  for (const [name, meta] of getEntries(raw.peerDependenciesMeta)) {
    if (isPlainObject(meta) && EXTRA_META_KEYS.some(key => key in meta)) {
      extras.set(name, {
        ...meta.strict === yes && {strict: true},
        ...meta.autoInstall === yes && {autoInstall: true},
        ...meta.env === `dev` && {env: `dev`},
        ...extras.get(name),
      });
    }
  }

  return extras;
}

export function withoutPrefixes(peerDependencies: unknown): Record<string, unknown> {
  return Object.fromEntries(getEntries(peerDependencies).map(([name, written]) => [name, splitRange(written)?.range ?? written]));
}

/** Yarn leaves out a field that has no entries. */
export function setEntries(raw: RawManifest, field: string, entries: Array<[string, unknown]>): void {
  if (entries.length > 0)
    raw[field] = Object.fromEntries(entries);
  else
    delete raw[field];
}

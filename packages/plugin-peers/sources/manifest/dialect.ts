import type {ManifestDialect, RawManifest} from '@yarn-skein/core/seams/manifestDialect';
import {type Descriptor, Manifest, type Package, structUtils} from '@yarnpkg/core';

import {hasReplacedRanges, isPeerRange, markReplacedRanges} from '../ranges/writtenRange';

import {isImplicit} from './implicit';
import {noteStrictPeers} from './lateStrictPeers';
import {
  getEntries, LIST_FIELDS, mentionsPeers, type PeerMeta, readExtraMeta, readFlags, setEntries, splitRange, withoutPrefixes,
} from './spellings';

export function addPeerMeta({peerDependenciesMeta}: Pick<Package, `peerDependenciesMeta`>, extras: Iterable<[string, PeerMeta]>): void {
  for (const [name, meta] of extras)
    if (structUtils.tryParseIdent(name) !== null)
      peerDependenciesMeta.set(name, {...peerDependenciesMeta.get(name), ...meta});
}

/** `yarn add -P x@optional:^1` puts its range straight into the manifest. This splits the prefix off, as loading the file would have. */
export function adoptPeerRange(manifest: Manifest, field: string, descriptor: Descriptor): void {
  const parts = field === `peerDependencies` ? splitRange(descriptor.range) : null;
  if (parts === null)
    return;

  const name = structUtils.stringifyIdent(descriptor);

  manifest.raw.peerDependencies = {...manifest.raw.peerDependencies, [name]: descriptor.range};
  manifest.peerDependencies.set(descriptor.identHash, structUtils.makeDescriptor(descriptor, parts.range));
  manifest.peerDependenciesMeta.delete(name);

  const reloaded = Manifest.fromText(JSON.stringify(manifest.raw));
  addPeerMeta(manifest, [[name, reloaded.peerDependenciesMeta.get(name) ?? {}]]);
}

/** Puts each prefix back before its range, also where a command has changed the range. */
function restoreRanges(raw: RawManifest, exported: RawManifest): void {
  const writtenRanges = new Map(getEntries(raw.peerDependencies));

  setEntries(exported, `peerDependencies`, getEntries(exported.peerDependencies).map(([name, range]) => {
    const parts = splitRange(writtenRanges.get(name));
    if (parts === null)
      return [name, range];

    const loaded = isPeerRange(parts.range) ? parts.range : `*`;
    return [name, range === loaded ? writtenRanges.get(name) : `${parts.prefix}${range}`];
  }));
}

/** Keeps the keys that Yarn doesn't know, and leaves out those that only repeat a prefix or a list. */
function restoreMeta(raw: RawManifest, exported: RawManifest): void {
  const flags = readFlags(raw);
  const writtenMeta = new Map(getEntries(raw.peerDependenciesMeta));

  setEntries(exported, `peerDependenciesMeta`, getEntries(exported.peerDependenciesMeta).flatMap(([name, meta]) => {
    const unflagged = getEntries(meta).filter(([key, value]) => value !== undefined && !(key in (flags.get(name) ?? {})));
    if (!writtenMeta.has(name) && unflagged.length === 0)
      return [];

    return [[name, Object.fromEntries([...getEntries(writtenMeta.get(name)), ...unflagged])]];
  }));
}

/** A name that stayed in a list after `yarn remove` would bring the peer back. */
function dropRemovedFromLists({peerDependenciesMeta}: Manifest, exported: RawManifest): void {
  const isRemoved = (name: unknown): boolean => {
    return typeof name === `string` && structUtils.tryParseIdent(name) !== null && !peerDependenciesMeta.has(name);
  };

  for (const field of Object.values(LIST_FIELDS)) {
    const list = exported[field];
    if (!Array.isArray(list) || !list.some(isRemoved))
      continue;

    if (list.every(isRemoved))
      delete exported[field];
    else
      exported[field] = list.filter(name => !isRemoved(name));
  }
}

function hideImplicit(manifest: Manifest, exported: RawManifest): void {
  for (const field of Manifest.hardDependencies) {
    for (const descriptor of manifest[field].values())
      if (isImplicit(descriptor))
        setEntries(exported, field, getEntries(exported[field]).filter(([name]) => name !== structUtils.stringifyIdent(descriptor)));
  }
}

/** Stock Yarn locks a range that starts with `||` as it is. Reading more into that entry would change the lockfile. */
function isLockedByStockYarn(written: RawManifest, isYaml: boolean): boolean {
  return isYaml && `resolution` in written && readFlags(written).size > 0;
}

export const dialect: ManifestDialect = {
  read(manifest, written, load, isYaml) {
    if (!mentionsPeers(written))
      return load(written);

    noteStrictPeers(written);

    const extras = readExtraMeta(written, isYaml);
    const isStandard = extras.size === 0 || isLockedByStockYarn(written, isYaml);
    const standard = isStandard ? written : {...written, peerDependencies: withoutPrefixes(written.peerDependencies)};

    load(standard);

    if (!isStandard)
      addPeerMeta(manifest, extras);
    if (manifest.errors.length > 0)
      markReplacedRanges(manifest, getEntries(standard.peerDependencies));
  },

  write(manifest, exported) {
    hideImplicit(manifest, exported);

    if (mentionsPeers(manifest.raw) && readExtraMeta(manifest.raw).size > 0) {
      restoreRanges(manifest.raw, exported);
      restoreMeta(manifest.raw, exported);
      dropRemovedFromLists(manifest, exported);
    }
  },

  async beforePersist({project, manifest}) {
    if (hasReplacedRanges(manifest))
      (await import(`../ranges/restoreWrittenRanges`)).restoreRangesIfInUse(project, [manifest]);
  },
};

import type {RawManifest} from '@yarn-skein/core/seams/manifestDialect';

import {EXTRA_META_KEYS, getEntries, LIST_FIELDS, readExtraMeta, readFlags, setEntries, withoutPrefixes} from './spellings';

/**
 * Moves what prefixes and lists say into `peerDependenciesMeta`. The manifest means the same afterwards.
 *
 * @param written The manifest as on disk, for when Yarn has already replaced ranges of `raw`.
 */
export function moveFlagsToMeta(raw: RawManifest, written = raw): void {
  const flags = readFlags(written);

  if (flags.size > 0) {
    const meta = new Map(getEntries(raw.peerDependenciesMeta));
    for (const [name, raised] of flags)
      meta.set(name, {...Object.fromEntries(getEntries(meta.get(name))), ...raised});

    setEntries(raw, `peerDependencies`, getEntries(withoutPrefixes(raw.peerDependencies)));
    setEntries(raw, `peerDependenciesMeta`, [...meta]);
  }

  for (const field of Object.values(LIST_FIELDS))
    delete raw[field];
}

/** Takes out what npm and pnpm have no spelling for. A glob would even fail their installs. */
export function dropNonStandard(raw: RawManifest): void {
  const extras = readExtraMeta(raw);
  const peers = new Map(getEntries(raw.peerDependencies));

  if (extras.size === 0 && ![...peers.keys()].some(name => name.includes(`*`)))
    return;

  // To Yarn, an entry of `peerDependenciesMeta` alone makes a peer.
  for (const name of extras.keys())
    peers.set(name, peers.get(name) ?? `*`);

  setEntries(raw, `peerDependencies`, [...peers].filter(([name]) => !name.includes(`*`)));
  setEntries(raw, `peerDependenciesMeta`, getEntries(raw.peerDependenciesMeta).flatMap(([name, meta]) => {
    const standard = getEntries(meta).filter(([key]) => !EXTRA_META_KEYS.some(extra => extra === key));
    return standard.length > 0 && !name.includes(`*`) ? [[name, Object.fromEntries(standard)]] : [];
  }));
}

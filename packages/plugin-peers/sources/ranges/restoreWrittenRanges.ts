import {type Manifest, type Project, structUtils} from '@yarnpkg/core';

import {usesPeerFeatures} from '../usesPeerFeatures';

import {getWrittenRange, isMarked, markPeer} from './writtenRange';

/** Gives a manifest its peers' ranges back, so that Yarn neither warns of them nor writes `*` to package.json. */
export function restoreWrittenRanges(manifest: Manifest): void {
  for (const peer of [...manifest.peerDependencies.values()].filter(isMarked)) {
    const name = structUtils.stringifyIdent(peer);
    const written = getWrittenRange(peer);

    // A number or a null has no text to keep. An install refuses it.
    if (typeof manifest.raw.peerDependencies?.[name] !== `string`)
      continue;

    manifest.peerDependencies.set(peer.identHash, markPeer(peer, {written, shown: written}));
    manifest.errors = manifest.errors.filter(({message}) => message !== `Invalid dependency range for '${name}'`);
  }
}

/** In a project that uses none of this plugin, Yarn replaces them as it always has. */
export function restoreRangesIfInUse(project: Project, manifests: Array<Manifest>): void {
  if (usesPeerFeatures(project))
    manifests.forEach(restoreWrittenRanges);
}

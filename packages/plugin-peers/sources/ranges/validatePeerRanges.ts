import {fieldPath, locateField} from '@yarn-skein/core/config/fields';
import {SkeinError} from '@yarn-skein/core/errors';
import {structUtils, type Workspace} from '@yarnpkg/core';

import {usesPeerFeatures} from '../usesPeerFeatures';

import {findCatalogEntry} from './catalogs';
import {getWrittenRange, isMarked} from './writtenRange';

/** Refuses a peer's range that Yarn wouldn't take in `dependencies` either. Where the plugin isn't used, Yarn warns of it. */
export function validatePeerRanges(workspace: Workspace): void {
  const {project, project: {configuration}, manifest} = workspace;

  const peers = [...manifest.peerDependencies.values()].filter(isMarked);
  if (peers.length === 0 || !usesPeerFeatures(project))
    return;

  const resolver = configuration.makeResolver();

  for (const peer of peers) {
    const name = structUtils.stringifyIdent(peer);
    const place = locateField(workspace, fieldPath(`peerDependencies`, name));

    const written = getWrittenRange(peer);
    const entry = findCatalogEntry(configuration, name, written);

    if (entry !== null && configuration.settings.has(entry.setting) && entry.range === undefined)
      throw new SkeinError(`${place}: "${written}" has no entry for ${name}. Add one to ${entry.path} in .yarnrc.yml, or write a range.`);

    const dependency = configuration.normalizeDependency(structUtils.makeDescriptor(peer, entry?.range ?? written));

    if (!resolver.supportsDescriptor(dependency, {project, resolver})) {
      const value = JSON.stringify(entry?.range ?? manifest.raw.peerDependencies[name]);
      throw new SkeinError(`${place}: expected a range that this Yarn takes in dependencies, such as "^1.2.0", but got ${value}.`);
    }
  }
}

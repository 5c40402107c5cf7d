/**
 * A registry doesn't tell a package's `strictPeers`, and not every archive can be opened during resolution. But the
 * linker reads the manifest of each package that it installs, so a list that was missed can at least be reported then.
 */
import {processWide} from '@yarn-skein/core/processWide';
import type {RawManifest} from '@yarn-skein/core/seams/manifestDialect';
import {MessageName, type Project, type Report, structUtils} from '@yarnpkg/core';

import {type PeerMeta, readFlags} from './spellings';

/** The manifests with such a list that Yarn has read, by `name@version`. */
function getSeenManifests(): Map<string, RawManifest> {
  return processWide(`manifestsWithStrictPeers`, () => new Map());
}

export function noteStrictPeers(written: RawManifest): void {
  if (Array.isArray(written.strictPeers))
    getSeenManifests().set(`${written.name}@${written.version}`, written);
}

export function warnOfMissedStrictPeers({originalPackages}: Project, report: Report): void {
  const seen = getSeenManifests();
  if (seen.size === 0)
    return;

  for (const pkg of originalPackages.values()) {
    const label = `${structUtils.stringifyIdent(pkg)}@${pkg.version}`;

    const written = seen.get(label);
    if (written === undefined || !pkg.reference.startsWith(`npm:`))
      continue;

    const isEnforced = (name: string): boolean => (pkg.peerDependenciesMeta.get(name) as PeerMeta | undefined)?.strict === true;
    const missed = [...readFlags(written)].filter(([name, {strict}]) => strict && !isEnforced(name)).map(([name]) => name);

    if (missed.length > 0) {
      const problem = `${label} lists ${missed.join(`, `)} in strictPeers, which wasn't known during resolution and isn't enforced.`;
      report.reportWarning(MessageName.UNNAMED, `${problem} Its author should use peerDependenciesMeta instead.`);
    }
  }
}

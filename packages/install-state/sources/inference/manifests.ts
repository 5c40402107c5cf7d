import {compareFields} from '../inputs/changes';
import {getBinaries} from '../inputs/fields';
import {canonicalize, type Difference, type JsonObject, toMap} from '../json';
import {splitLocator} from '../locators';
import {type LockedPackage, LOCKFILE} from '../lockfile';
import type {Reason} from '../verdict';

import {normalizeRange} from './LockfileResolver';

function mapValues(entries: Iterable<[string, unknown]>, convert: (value: unknown) => unknown): JsonObject {
  return Object.fromEntries([...entries].map(([key, value]) => [key, convert(value)]));
}

/** YAML gives `true` as text, and Yarn leaves some of the flags that are false out of the lockfile. */
function listFlags(meta: unknown): JsonObject {
  return mapValues(toMap(meta), flags => {
    const lines = [...toMap(flags)].map(([flag, value]) => `${flag}: ${value}`);
    return lines.filter(line => /^(built|unplugged): |^optional: true/.test(line)).sort();
  });
}

/** The part of a manifest that the lockfile repeats. A lockfile's entry reads as a manifest too. */
function summarize(manifest: JsonObject, name: unknown, fields: Array<string>, {defaultProtocol}: JsonObject): JsonObject {
  const optional = mapValues(toMap(manifest.optionalDependencies), () => ({optional: true}));
  const meta = toMap(manifest.dependenciesMeta);

  // The lockfile has no `optionalDependencies`, but a flag in the meta of each.
  for (const [key, flags] of Object.entries(optional))
    meta.set(key, {...meta.get(key) as JsonObject, ...flags as JsonObject});

  return canonicalize({
    name,
    dependencies: mapValues(fields.flatMap(field => [...toMap(manifest[field])]), range => normalizeRange(range, defaultProtocol)),
    peerDependencies: manifest.peerDependencies,
    dependenciesMeta: listFlags(Object.fromEntries(meta)),
    peerDependenciesMeta: listFlags(manifest.peerDependenciesMeta),
    bin: getBinaries(manifest),
  }) as JsonObject ?? {};
}

function describe({before, after}: Difference): string {
  if (before === undefined)
    return `isn't in ${LOCKFILE}`;

  return after === undefined ? `was removed, but is still in ${LOCKFILE}` : `differs from ${LOCKFILE}`;
}

/** Compares the manifest of a workspace or a portal with its entry in the lockfile. */
export function compareWithLockfile(folder: string, manifest: JsonObject, pkg: LockedPackage, settings: JsonObject): Array<Reason> {
  const {name, reference} = splitLocator(pkg.resolution);
  const isWorkspace = reference.startsWith(`workspace:`);

  // A portal goes by its dependent's name for it, and Yarn makes one up for a workspace that has none.
  const hasName = isWorkspace && (manifest.name !== undefined || !/-[0-9a-f]{6}$/.test(name));

  const fields = [`dependencies`, `optionalDependencies`, ...isWorkspace ? [`devDependencies`] : []];

  const locked = summarize(pkg, hasName ? name : undefined, [`dependencies`], settings);
  const declared = summarize(manifest, hasName ? manifest.name : undefined, fields, settings);

  return compareFields(folder, locked, declared, describe);
}

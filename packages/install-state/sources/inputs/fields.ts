import {canonicalize, compareText, type JsonObject, toMap} from '../json';

export const DEPENDENCY_FIELDS = [
  `dependencies`, `devDependencies`, `optionalDependencies`, `peerDependencies`, `dependenciesMeta`, `peerDependenciesMeta`,
];

export const INSTALL_SCRIPTS = [`preinstall`, `install`, `postinstall`];

/** What stock Yarn reads from the manifest of a workspace or a portal, apart from its version. */
export const PACKAGE_FIELDS = [`name`, ...DEPENDENCY_FIELDS, `bin`, `installConfig`, ...INSTALL_SCRIPTS.map(name => `scripts.${name}`)];

/** Yarn only reads these at the root, where they count whichever workspaces are installed. */
export const ROOT_FIELDS = [`resolutions`, `dependenciesMeta`, `packageManager`];

export function getBinaries({name, bin}: JsonObject): JsonObject {
  const entries = typeof bin === `string` ? [[`${name}`, bin]] : [...toMap(bin)];
  return Object.fromEntries(entries.map(([command, file]) => [`${command}`.replace(/^@.*\//, ``), `${file}`.replaceAll(`\\`, `/`)]));
}

/** LavaMoat has Yarn's builds off, and runs those that this field of the root's manifest allows. */
export function allowsLavaMoatBuilds({lavamoat}: JsonObject): boolean {
  return [...toMap(toMap(lavamoat).get(`allowScripts`)).values()].some(Boolean);
}

/** The first resolution that matches wins, so their order counts among those for one package, and only there. */
function orderResolutions(resolutions: unknown): JsonObject | undefined {
  const getTarget = (pattern: string): string => /([^/@]+)(?:@[^/]*)?$/.exec(pattern)?.[1] ?? ``;
  const entries = [...toMap(resolutions)].sort(([a], [b]) => compareText(getTarget(a), getTarget(b)));

  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function readField(manifest: JsonObject, field: string): unknown {
  switch (field) {
    case `bin`:
      return canonicalize(getBinaries(manifest));
    case `resolutions`:
      return orderResolutions(manifest.resolutions);
    case `packageManager`:
      // Corepack may append a hash.
      return typeof manifest.packageManager === `string` ? manifest.packageManager.split(`+`)[0] : undefined;
    default:
      return canonicalize(field.split(`.`).reduce<unknown>((parent, key) => (parent as JsonObject | null)?.[key], manifest));
  }
}

export function pickFields(manifest: JsonObject, fields: Array<string>): JsonObject {
  return Object.fromEntries(fields.map(field => [field, readField(manifest, field)]).filter(([, value]) => value !== undefined));
}

import type {Configuration} from '@yarnpkg/core';

const PROTOCOL = `catalog:`;

export interface CatalogEntry {
  setting: `catalog` | `catalogs`;
  /** Such as `catalog` or `catalogs.legacy`. */
  path: string;
  /** Undefined if the catalog has no such entry, or if this Yarn has no catalogs. */
  range: string | undefined;
}

/** Null for a range that doesn't refer to a catalog. */
export function findCatalogEntry({values}: Configuration, name: string, range: string): CatalogEntry | null {
  if (!range.startsWith(PROTOCOL))
    return null;

  const catalogName = range.slice(PROTOCOL.length);

  return catalogName === ``
    ? {setting: `catalog`, path: `catalog`, range: values.get(`catalog`)?.get(name)}
    : {setting: `catalogs`, path: `catalogs.${catalogName}`, range: values.get(`catalogs`)?.get(catalogName)?.get(name)};
}

import type {ArchiveIndex} from '@yarn-skein/core/cache/archive/format';
import {isPlainObject} from '@yarn-skein/core/config/fields';
import {digest} from '@yarn-skein/install-state/internal/files';
import type {BuildDirective} from '@yarnpkg/core';

export const ARCHIVE_VERSIONS = [1, 2];

/** Beside these two, an archive has a part for each folder of the tree, and those of `getUnbuiltPart`. */
export const PACKAGES_PART = `packages`;
export const STATE_PART = `install-state.gz`;

/** The folders in which each package is built, from the root, by Yarn's hash of its locator. */
export type Builds = Record<string, Array<string>>;

/** What a build has used from beyond the tree. Its output holds wherever all this is the same. */
export interface Conditions {
  /** The folders whose path is in its output, such as the project's, by their role. */
  places: Record<string, string>;
  /** A digest of each variable that it has read, or null for one that wasn't set. */
  variables: Record<string, string | null>;
  /** The paths that it has looked for in vain: from the root, from `~`, or absolute. */
  absent: Array<string>;
}

export interface BuildRecord {
  name: string;
  directives: Array<BuildDirective>;
  /** Why it must run after every hit, in which case the archive holds the package unbuilt. Null if it may be reused. */
  rerun: string | null;
  conditions: Conditions;
  /** Whether the archive also holds the package unbuilt, for where the conditions aren't met. */
  hasUnbuiltCopy: boolean;
  /** The node-modules linker only links such binaries at a later install, whose tree is then unlike a first one's. */
  addsBinaries: boolean;
}

/** By Yarn's hash of a locator. */
export type BuildRecords = Record<string, BuildRecord>;

export interface Index extends ArchiveIndex {
  /** Where the tree was installed. Some linkers' state holds absolute paths. */
  root: string;
  builds: Builds;
  /** Skein 0.1.0 saved whatever tree it found, and wrote neither this nor `resolution`. */
  records?: BuildRecords;
  /** A digest of the resolved graph. */
  resolution?: string;
}

export function getUnbuiltPart(folder: string): string {
  return `unbuilt-${digest(folder)}`;
}

/** A reader of version 1 takes every package for built. It may have the archives for which that is true. */
export function chooseVersion(records: BuildRecords): number {
  return Object.values(records).some(({rerun, hasUnbuiltCopy}) => rerun !== null || hasUnbuiltCopy) ? 2 : 1;
}

function isRecordOf(value: unknown, isEntry: (entry: unknown) => boolean): boolean {
  return isPlainObject(value) && Object.values(value).every(entry => isEntry(entry));
}

function isTextList(value: unknown): boolean {
  return Array.isArray(value) && value.every(item => typeof item === `string`);
}

function isBuildRecord(value: unknown): boolean {
  if (!isPlainObject(value) || !isPlainObject(value.conditions) || !Array.isArray(value.directives))
    return false;

  const {places, variables, absent} = value.conditions;
  return isPlainObject(places) && isPlainObject(variables) && isTextList(absent) && value.directives.every(isPlainObject);
}

export function checkIndex({root, builds, records = {}}: Index): void {
  if (typeof root !== `string` || !isRecordOf(builds, isTextList) || !isRecordOf(records, isBuildRecord))
    throw new Error(`its index is damaged`);
}

import type {ArchiveIndex} from '@yarn-skein/core/cache/archive/format';
import {isPlainObject} from '@yarn-skein/core/config/fields';
import {digest} from '@yarn-skein/install-state/internal/files';
import type {BuildDirective} from '@yarnpkg/core';
import type {Filename, PortablePath} from '@yarnpkg/fslib';

export const ARCHIVE_VERSIONS = [1, 2];

/** Beside these two, an archive has a part for each folder of the tree, and those of `getUnbuiltPart`. */
export const PACKAGES_PART = `packages`;
export const STATE_PART = `install-state.gz`;

/** The folders in which each package is built, from the root, by Yarn's hash of its locator. */
export type Builds = Record<string, Array<PortablePath>>;

/** What a build has used from beyond the tree. Its output holds wherever all this is the same. */
export interface Conditions {
  /** The folders whose path is in its output, such as the project's, by their role. */
  places: Record<string, string>;
  /** A digest of each variable that it has read, or null for one that wasn't set. */
  variables: Record<string, string | null>;
  /** The paths that it has looked for in vain: from the root, from `~`, or absolute. */
  absent: Array<string>;
  /** The value of each fact about the machine that it has used, by the names of `systemFacts.ts`. */
  system?: Record<string, string | null>;
}

export interface BuildRecord {
  name: string;
  directives: Array<BuildDirective>;
  /** Why it must run after every hit, in which case the archive holds the package unbuilt. Null if it may be reused. */
  rerun: string | null;
  conditions: Conditions;
  /** What it has used that can't be compared on another machine, in words. */
  trusted?: Array<string>;
  /** Whether the archive also holds the package unbuilt, for where the conditions aren't met. */
  hasUnbuiltCopy: boolean;
  /** Whether the build makes a binary of its package. The node-modules linker only links that at the next install. */
  addsBinaries: boolean;
}

/** By Yarn's hash of a locator. */
export type BuildRecords = Record<string, BuildRecord>;

export interface Index extends ArchiveIndex {
  /** The native path at which the tree was installed. Some linkers' state holds absolute paths. */
  root: string;
  builds: Builds;
  /** The first release saved whatever tree it found, and wrote neither this nor `resolution`. */
  records?: BuildRecords;
  /** A digest of the resolved graph. */
  resolution?: string;
}

export function getUnbuiltPart(folder: PortablePath): Filename {
  return `unbuilt-${digest(folder)}` as Filename;
}

/** The first release only reads version 1, and takes every package in it for built. So an unbuilt one calls for version 2. */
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

  const {places, variables, absent, system = {}} = value.conditions;
  return [places, variables, system, ...value.directives].every(isPlainObject) && [absent, value.trusted ?? []].every(isTextList);
}

export function checkIndex({root, builds, records = {}}: Index): void {
  if (typeof root !== `string` || !isRecordOf(builds, isTextList) || !isRecordOf(records, isBuildRecord))
    throw new Error(`its index is damaged`);
}

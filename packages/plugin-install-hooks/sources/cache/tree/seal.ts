/**
 * A seal says that the tree was clean at some time. If nothing in it has changed since, the next install knows that
 * it starts from a clean tree. The seal is kept in Yarn's install state, from which an install without the cache drops it.
 */
import {readDeclaredInputs} from '@yarn-skein/core/install/declaredInputs';
import {getRoot} from '@yarn-skein/core/install/recipe';
import {digest} from '@yarn-skein/install-state/internal/files';
import {digestExtras, getPlatformName, pickFields} from '@yarn-skein/install-state/internal/inputs';
import type {LocatorHash, Project} from '@yarnpkg/core';
import {type PortablePath, xfs} from '@yarnpkg/fslib';

import type {BuildRecords} from '../format';

import {markTime} from './changes';
import {listTreeFolders} from './folders';

const CUSTOM_DATA_KEY = JSON.stringify({name: `SkeinCleanTree`, version: 1});

export interface Seal {
  /** Which folder it's about, and on what kind of machine. A copy of the install state says nothing of another tree. */
  subject: string;
  time: number;
  records: BuildRecords;
  /** See `digestDeclaredInputs`. */
  inputs: string | null;
  /** The end of each package's checksum. A linker keeps a package whose archive has changed under the same locator. */
  checksums: Map<LocatorHash, string>;
}

function getMainFolder(project: Project): PortablePath {
  return listTreeFolders(project).at(-1)!.path;
}

function describeSubject(project: Project): string {
  const path = getMainFolder(project);
  const inode = xfs.statSync(path, {throwIfNoEntry: false})?.ino;

  const machine = [getPlatformName(), process.versions.modules];
  return JSON.stringify([path, inode, project.configuration.get(`nodeLinker`), ...machine]);
}

/** Yarn doesn't repeat a build when something that `installInputs` names has changed. The tree then holds an outdated one. */
function digestDeclaredInputs(project: Project, records: BuildRecords): string | null {
  if (Object.keys(records).length === 0 || !project.configuration.sources.has(`installInputs`))
    return null;

  const {files, fields, env} = readDeclaredInputs(project.configuration);
  const values = project.workspaces.map(({manifest}) => pickFields(manifest.raw, fields));

  return digest(JSON.stringify([digestExtras(getRoot(project), {files, env}), values]));
}

/** Null if a later archive would need a package as it was before its build, which the tree no longer has. */
export function makeSeal(project: Project, records: BuildRecords, time = markTime(getMainFolder(project))): Seal | null {
  if (Object.values(records).some(({rerun, hasUnbuiltCopy, addsBinaries}) => rerun !== null || hasUnbuiltCopy || addsBinaries))
    return null;

  const checksums = new Map([...project.storedChecksums].map(([locatorHash, checksum]) => [locatorHash, checksum.slice(-16)]));
  return {subject: describeSubject(project), time, records, inputs: digestDeclaredInputs(project, records), checksums};
}

/** Call it after the link step, which replaces all the linkers' data. */
export function keepSeal(project: Project, seal: Seal | null): void {
  if (seal !== null)
    project.linkersCustomData.set(CUSTOM_DATA_KEY, seal);
}

export function readSeal(project: Project): Seal | null {
  const seal = project.linkersCustomData.get(CUSTOM_DATA_KEY) as Seal | undefined;
  if (seal?.subject !== describeSubject(project) || seal.inputs !== digestDeclaredInputs(project, seal.records))
    return null;

  const isCurrent = [...seal.checksums].every(([locatorHash, end]) => project.storedChecksums.get(locatorHash)?.endsWith(end) ?? true);
  return isCurrent ? seal : null;
}

/** Keeps the seal through a link step. That is no use under pnpm, whose linker touches every package each time. */
export async function carrySeal(project: Project, link: () => Promise<void>): Promise<void> {
  const seal = project.linkersCustomData.get(CUSTOM_DATA_KEY) as Seal | undefined;

  await link();

  if (project.configuration.get(`nodeLinker`) !== `pnpm`)
    keepSeal(project, seal ?? null);
}

import {type FileFormat, readVersionedFile, writeVersionedFile} from '@yarn-skein/core/state/versionedFile';
import {hashUtils, type Project} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import fs from 'fs';
import * as t from 'typanion';

import {listFilesUnder} from '../PackageFiles';
import {getStoreFolder} from '../paths';

const isCopy = t.isPartial({
  /** The copy's folder in the store. It changes whenever the content would. */
  folder: t.isString(),
  name: t.isString(),
  reference: t.isString(),
  /** The packages that its types import. */
  imports: t.isArray(t.isString()),
  /** Where it was copied from, if that is a folder, which may change at any time. */
  source: t.isNullable(t.isPartial({path: t.isString(), fingerprint: t.isString()})),
});

const isState = t.isPartial({
  /** Stands for the install that the view was made from. */
  stamp: t.isString(),
  copies: t.isArray(isCopy),
  /** The names that are linked in each workspace, by the workspace's relative path. */
  workspaces: t.isArray(t.isPartial({cwd: t.isString(), links: t.isArray(t.isString())})),
});

export type Copy = t.InferType<typeof isCopy>;
export type ViewState = t.InferType<typeof isState>;

const FORMAT: FileFormat<ViewState> = {version: 1, isValid: (data): data is ViewState => isState(data)};

function getStatePath(project: Project): PortablePath {
  return ppath.join(getStoreFolder(project), `.state.json`);
}

export function readState(project: Project): ViewState | null {
  return readVersionedFile(npath.fromPortablePath(getStatePath(project)), FORMAT);
}

export function writeState(project: Project, state: ViewState): void {
  writeVersionedFile(npath.fromPortablePath(getStatePath(project)), FORMAT, state);
}

export function makeStamp({cwd, configuration, storedPackages, storedChecksums}: Project): string {
  const checksums = [...storedPackages.keys()].flatMap(locatorHash => storedChecksums.get(locatorHash) ?? []).sort();
  const pnpFiles = [Filename.pnpCjs, Filename.pnpData].map(name => ppath.join(cwd, name)).filter(path => xfs.existsSync(path));

  // Junctions are absolute, so the project's path counts.
  return hashUtils.makeHash(cwd, `${configuration.get(`winLinkType`)}`, checksums.join(), ...pnpFiles.map(path => xfs.readFileSync(path)));
}

export function fingerprintFolder(folder: PortablePath): string {
  return hashUtils.makeHash(listFilesUnder(folder).map(name => {
    const {size, mtimeMs} = fs.statSync(npath.fromPortablePath(`${folder}/${name}`));
    return `${name} ${size} ${mtimeMs}`;
  }).join(`\n`)).slice(0, 20);
}

/** Tells without loading .pnp.cjs or opening a zip. */
export function isViewCurrent(project: Project): boolean {
  const state = readState(project);
  const exists = (...segments: Array<string>): boolean => xfs.existsSync(ppath.resolve(project.cwd, ...segments as Array<PortablePath>));

  return state?.stamp === makeStamp(project)
    && state.copies.every(({folder}) => exists(getStoreFolder(project), folder))
    && state.copies.every(({source}) => source === null || source.fingerprint === fingerprintFolder(ppath.resolve(project.cwd, source.path as PortablePath)))
    && state.workspaces.every(({cwd, links}) => [`.gitignore`, ...links].every(name => exists(cwd, Filename.nodeModules, name)));
}

export function listViewOutputs(project: Project): Array<PortablePath> {
  const workspaces = readState(project)?.workspaces ?? [];
  return [getStoreFolder(project), ...workspaces.map(({cwd}) => ppath.join(project.cwd, cwd as PortablePath, Filename.nodeModules))];
}

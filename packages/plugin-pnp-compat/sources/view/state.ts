import {type FileFormat, readVersionedFile, writeVersionedFile} from '@yarn-skein/core/state/versionedFile';
import {hashUtils, type Project} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import * as t from 'typanion';

import {listFilesUnder} from '../PackageFiles';
import {getStoreFolder, GUARD_NAME, RUNNER_NAME} from '../paths';

const COPY_FIELDS_1 = {
  /** The copy's folder in the store. It changes whenever the package's own content would. */
  folder: t.isString(),
  name: t.isString(),
  reference: t.isString(),
  /** The packages that its types import, or that it names as a config does. */
  imports: t.isArray(t.isString()),
  /** Where it was copied from, if that is a folder, which may change at any time. */
  source: t.isNullable(t.isPartial({path: t.isString(), fingerprint: t.isString()})),
};

const WORKSPACE_FIELDS_1 = {
  /** From the root of the project. */
  cwd: t.isString(),
  /** The names that are linked in its node_modules. */
  links: t.isArray(t.isString()),
};

const isCopy = t.isPartial({
  ...COPY_FIELDS_1,
  /** The packages whose exports its stubs list: the dependencies that lead to each, and what was found there. */
  reexports: t.isArray(t.isPartial({route: t.isArray(t.isString()), id: t.isNullable(t.isString())})),
});

const isState = t.isPartial({
  /** Stands for the install that the view was made from. */
  stamp: t.isString(),
  copies: t.isArray(isCopy),
  workspaces: t.isArray(t.isPartial({...WORKSPACE_FIELDS_1, shims: t.isArray(t.isString())})),
});

const isState1 = t.isPartial({copies: t.isArray(t.isPartial(COPY_FIELDS_1)), workspaces: t.isArray(t.isPartial(WORKSPACE_FIELDS_1))});

export type ViewCopy = t.InferType<typeof isCopy>;
export type ViewState = t.InferType<typeof isState>;
type ViewState1 = t.InferType<typeof isState1>;

const FORMAT: FileFormat<ViewState> = {version: 2, isValid: (data): data is ViewState => isState(data)};
const FORMAT_1: FileFormat<ViewState1> = {version: 1, isValid: (data): data is ViewState1 => isState1(data)};

function getStatePath(project: Project): PortablePath {
  return ppath.join(getStoreFolder(project), `.state.json`);
}

/**
 * A view of version 1 has no shims, and stubs without exports. It reads as out of date, and none of its copies has
 * the name of one of today's, so the next install replaces them all.
 */
function readState1(path: PortablePath): ViewState | null {
  let state: ViewState1 | null;

  try {
    state = readVersionedFile(path, FORMAT_1);
  } catch {
    // Reading fails for a later version. Version 2 has just been tried, so this is a damaged state of that version.
    return null;
  }

  return state && {
    stamp: ``,
    copies: state.copies.map(copy => ({...copy, reexports: []})),
    workspaces: state.workspaces.map(workspace => ({...workspace, shims: []})),
  };
}

export function readState(project: Project): ViewState | null {
  const path = getStatePath(project);
  return readVersionedFile(path, FORMAT) ?? readState1(path);
}

export function writeState(project: Project, state: ViewState): void {
  writeVersionedFile(getStatePath(project), FORMAT, state);
}

export function makeStamp({cwd, configuration, storedPackages, storedChecksums}: Project): string {
  const checksums = [...storedPackages.keys()].flatMap(locatorHash => storedChecksums.get(locatorHash) ?? []).sort();
  const pnpFiles = [Filename.pnpCjs, Filename.pnpData].map(name => ppath.join(cwd, name)).filter(path => xfs.existsSync(path));

  // A workspace or a portal can get another binary with no change to .pnp.cjs.
  const binaries = [...storedPackages.values()].flatMap(({locatorHash, bin}) => [...bin].map(entry => locatorHash + entry)).sort();

  // Junctions are absolute, so the project's path counts.
  const facts = [cwd, configuration.get(`winLinkType`), checksums, binaries];

  return hashUtils.makeHash(facts.join(`\n`), ...pnpFiles.map(path => xfs.readFileSync(path)));
}

export function fingerprintFolder(folder: PortablePath): string {
  const lines = listFilesUnder(folder).map(name => {
    const {size, mtimeMs} = xfs.statSync(`${folder}/${name}` as PortablePath);
    return `${name} ${size} ${mtimeMs}`;
  });

  return hashUtils.makeHash(lines.join(`\n`)).slice(0, 20);
}

function isSourceUnchanged({cwd}: Project, {source}: ViewCopy): boolean {
  return source === null || source.fingerprint === fingerprintFolder(ppath.resolve(cwd, source.path as PortablePath));
}

/** Every install asks this, so it neither loads .pnp.cjs nor opens a zip. */
export function isViewCurrent(project: Project): boolean {
  const state = readState(project);
  if (state?.stamp !== makeStamp(project))
    return false;

  const hasAll = (folder: PortablePath, names: Array<string>): boolean => {
    return names.every(name => xfs.existsSync(ppath.join(folder, name as PortablePath)));
  };

  if (!hasAll(getStoreFolder(project), [GUARD_NAME, RUNNER_NAME, ...state.copies.map(({folder}) => folder)]))
    return false;
  if (!state.copies.every(copy => isSourceUnchanged(project, copy)))
    return false;

  return state.workspaces.every(({cwd, links, shims}) => {
    return hasAll(ppath.resolve(project.cwd, cwd as PortablePath, Filename.nodeModules), [`.gitignore`, ...links, ...shims]);
  });
}

export function listViewOutputs(project: Project): Array<PortablePath> {
  const workspaces = readState(project)?.workspaces ?? [];
  return [getStoreFolder(project), ...workspaces.map(({cwd}) => ppath.join(project.cwd, cwd as PortablePath, Filename.nodeModules))];
}

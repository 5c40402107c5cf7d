import {SkeinError} from '@yarn-skein/core/errors';
import {processWide} from '@yarn-skein/core/processWide';
import {getResolutionFields, type SnapshotOutline, type WorkspaceOutline} from '@yarn-skein/core/seams/lazyProject';
import {type Configuration, hashUtils, type Project, YarnVersion} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import v8 from 'v8';

import {areUnchanged, fingerprint, noteFileStates, type FileStates} from '../fileStates';
import {openPrivateFile, openPrivateFolder, prune, readPrivateFile, tryRemove, tryWritePrivateFile} from '../privateFolder';

const VERSION = 1;

/** The files from which each linker learns where a package is, apart from the install state. */
const LINKER_FILES = new Map([
  [`pnp`, [Filename.pnpCjs, `.pnp.data.json`]],
  [`node-modules`, [`node_modules/.yarn-state.yml`]],
  [`pnpm`, []],
]);

/** The settings that go into reading the lockfile, the install state and the linker's files. */
const SETTINGS = [`nodeLinker`, `installStatePath`, `virtualFolder`, `defaultLanguageName`, `defaultProtocol`, `enableRunBeforeInstall`];

export interface Layout {
  /** The manifests, and the folders in which a new one could appear. */
  sources: FileStates;
  workspaces: Array<WorkspaceOutline>;
}

interface IndexData {
  version: number;
  settings: string;
  /** The lockfile, the install state and the linker's files. If one has changed, the whole index is void. */
  sources: FileStates;
  /** What is in the snapshot, and the state of that file. */
  snapshot: SnapshotOutline & {state: string};
  layout: Layout | null;
  /** The paths of the binaries, by the hash of each workspace's locator. A workspace is added when it's first asked for. */
  binaries: Record<string, Array<[name: string, path: string]>>;
}

function describeSettings({values, plugins, projectCwd}: Configuration): string {
  const hasNodeModules = values.get(`nodeLinker`) === `pnpm` && xfs.existsSync(ppath.join(projectCwd!, Filename.nodeModules));
  return JSON.stringify([SETTINGS.map(name => values.get(name)), [...plugins.keys()], hasNodeModules]);
}

/** Each version of Yarn and of Node has files of its own, so switching between them costs nothing. */
function locate(configuration: Configuration): {index: PortablePath, snapshot: PortablePath} | null {
  const folder = openPrivateFolder(configuration);
  const name = hashUtils.makeHash(`${configuration.projectCwd}\0${YarnVersion}\0${process.version}`).slice(0, 20);

  return folder && {index: ppath.join(folder, `${name}.json`), snapshot: ppath.join(folder, `${name}.snapshot`)};
}

function getChecksum(text: string): string {
  return hashUtils.makeHash(text).slice(0, 32);
}

/** The file is a checksum on one line, and then JSON. */
function parse(text: string | null): IndexData | null {
  const [checksum, json] = text?.split(`\n`) ?? [];
  const data: IndexData | null = json !== undefined && checksum === getChecksum(json) ? JSON.parse(json) : null;

  return data?.version === VERSION ? data : null;
}

/**
 * What running a script needs to know of an installed project. Beside it lies a snapshot of all else that Yarn had
 * read from the lockfile and the install state, for the rare code that looks at that.
 */
export class ProjectIndex {
  private isSavePending = false;
  private snapshot: object | undefined;

  /** @param path Null for an index that couldn't be stored, and only serves this process. */
  private constructor(
    private readonly data: IndexData,
    private readonly path: PortablePath | null,
    private readonly readSnapshot: () => Buffer,
  ) {}

  /** The index of each project, as this process last saw it. */
  private static get known(): Map<PortablePath, ProjectIndex> {
    return processWide(`projectIndexes`, () => new Map());
  }

  /** Null if there is none, or if it's stale or corrupt. */
  static find(configuration: Configuration): ProjectIndex | null {
    const settings = describeSettings(configuration);
    const isCurrent = (data: IndexData): boolean => data.settings === settings && areUnchanged(data.sources);

    const known = this.known.get(configuration.projectCwd!);
    if (known !== undefined && isCurrent(known.data))
      return known;

    const paths = locate(configuration);
    const data = paths && parse(readPrivateFile(paths.index));
    if (data === null || !isCurrent(data))
      return null;

    // It stays open, so that it can still be read after another Yarn has replaced it.
    const snapshot = openPrivateFile(paths!.snapshot);
    if (snapshot === null || fingerprint(snapshot.stats) !== data.snapshot.state)
      return null;

    const index = new ProjectIndex(data, paths!.index, () => xfs.readFileSync(snapshot.fd));
    this.known.set(configuration.projectCwd!, index);
    return index;
  }

  /**
   * Indexes a project that Yarn has loaded and restored. Null if its files have changed meanwhile.
   *
   * @param readAt The time at which the loading began.
   */
  static create(project: Project, readAt: number): ProjectIndex | null {
    const {configuration} = project;

    const linkerFiles = LINKER_FILES.get(configuration.get(`nodeLinker`) as string);
    if (linkerFiles === undefined || project.installStateChecksum === null)
      return null;

    const files = [Filename.lockfile, configuration.get(`installStatePath`), ...linkerFiles];
    const sources = noteFileStates(files.map(file => ppath.resolve(project.cwd, file as PortablePath)), readAt);
    if (sources === null)
      return null;

    const fields = getResolutionFields(project);
    const content = v8.serialize(fields);

    const paths = locate(configuration);
    const isStored = paths !== null && tryWritePrivateFile(paths.snapshot, content);
    const state = isStored ? fingerprint(xfs.statSync(paths.snapshot, {throwIfNoEntry: false})) : ``;

    if (isStored)
      prune(ppath.dirname(paths.index));

    const snapshot = {fields: Object.keys(fields), linkerKeys: [...project.linkersCustomData.keys()], state};
    const data = {version: VERSION, settings: describeSettings(configuration), sources, snapshot, layout: null, binaries: {}};
    const index = new ProjectIndex(data, isStored ? paths.index : null, () => content);

    this.known.set(project.cwd, index);
    return index;
  }

  get snapshotOutline(): SnapshotOutline {
    return this.data.snapshot;
  }

  /** The projects of one process share it, as commands that run scripts only read these fields. */
  loadSnapshot(): object {
    try {
      return this.snapshot ??= v8.deserialize(this.readSnapshot());
    } catch {
      tryRemove(this.path!);

      const folder = ppath.dirname(this.path!);
      throw new SkeinError(`The index of this project in ${folder} was damaged, and has been removed. Run the command again.`);
    }
  }

  /** Null unless the manifests and their folders are as they were. */
  findWorkspaces(): Array<WorkspaceOutline> | null {
    const {layout} = this.data;
    return layout !== null && areUnchanged(layout.sources) ? layout.workspaces : null;
  }

  setLayout(layout: Layout | null): void {
    this.data.layout = layout;
    this.save();
  }

  getBinaries(locatorHash: string): Array<[name: string, path: string]> | undefined {
    return this.data.binaries[locatorHash];
  }

  /** The first workspace is saved at once, for the Yarns that its script may start. The others wait for this one's end. */
  addBinaries(locatorHash: string, binaries: Array<[name: string, path: string]>): void {
    this.data.binaries[locatorHash] = binaries;

    if (!this.isSavePending) {
      this.isSavePending = true;
      this.save();
      process.setMaxListeners(0).once(`exit`, () => areUnchanged(this.data.sources) && this.save());
    }
  }

  /** Whether the files that the linker answers from are still those that were indexed. */
  isCurrent(): boolean {
    return areUnchanged(this.data.sources);
  }

  private save(): void {
    const json = JSON.stringify(this.data);

    if (this.path !== null)
      tryWritePrivateFile(this.path, `${getChecksum(json)}\n${json}`);
  }
}

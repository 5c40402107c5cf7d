import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {fieldPath, getManifestName} from '@yarn-skein/core/config/fields';
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {type Descriptor, Manifest, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath} from '@yarnpkg/fslib';

import {validateManifest} from '../manifest/validateManifest';

import {rebaseRange} from './rebaseRange';

const FOLDER_RANGE = /^(?:file:|(?=\.{0,2}\/))(.*)$(?<!\.tgz|\.tar\.gz)/s;

/** A package that has or is a virtual dependency. */
export interface MergeSource {
  name: string;
  file: string;
  /** Null for a published package. */
  cwd: PortablePath | null;
  manifest: Manifest;
}

export interface PublishedReader {
  /** Null leaves the package out of the merge. */
  read(descriptor: Descriptor): Promise<Manifest | null>;
}

/** Leaves published packages out, for commands that have to be quick and offline. */
export const LOCAL_ONLY: PublishedReader = {read: async () => null};

export function fromWorkspace(workspace: Workspace): MergeSource {
  return {name: getWorkspaceName(workspace), file: getManifestName(workspace), cwd: workspace.cwd, manifest: workspace.manifest};
}

/** Reads the package.json that an entry of `virtualDependencies` leads to. */
export class SourceLoader {
  /** The folders of the workspaces and `file:` sources that it has come across. */
  readonly localSources = new Set<PortablePath>();

  private readonly folders = new Map<PortablePath, Promise<Manifest>>();

  constructor(private readonly project: Project, private readonly published: PublishedReader) {}

  /** Null if the source is a published package that the reader leaves out. */
  async load(heir: MergeSource, name: string, range: string): Promise<MergeSource | null> {
    const descriptor = structUtils.makeDescriptor(structUtils.parseIdent(name), range);
    const folder = FOLDER_RANGE.exec(range)?.[1];

    try {
      if (folder !== undefined)
        return await this.loadFolder(name, ppath.resolve(heir.cwd!, npath.toPortablePath(folder)));

      const workspace = this.project.tryWorkspaceByDescriptor(descriptor);
      if (workspace !== null)
        return await this.loadFolder(name, workspace.cwd);
      if (range.startsWith(`workspace:`))
        throw new Error(`no workspace matches "${name}@${range}".${didYouMean(name, this.project.workspaces.map(getWorkspaceName))}`);

      return await this.loadPublished(descriptor);
    } catch (error) {
      if (error instanceof SkeinError)
        throw error;

      throw new SkeinError(`${heir.file}, ${fieldPath(`virtualDependencies`, name)}: ${(error as Error).message}`);
    }
  }

  private async loadFolder(name: string, cwd: PortablePath): Promise<MergeSource> {
    this.localSources.add(cwd);

    const workspace = this.project.tryWorkspaceByCwd(cwd);
    if (workspace !== null)
      return fromWorkspace(workspace);

    const file = getManifestName({relativeCwd: ppath.relative(this.project.cwd, cwd)});
    if (!this.folders.has(cwd))
      this.folders.set(cwd, Manifest.fromFile(ppath.join(cwd, Filename.manifest)));

    const manifest = await this.folders.get(cwd)!.catch(error => {
      throw new Error(`can't read ${file} (${error.code ?? error.message}). The range has to lead to a folder with a valid package.json.`);
    });

    validateManifest(file, manifest);
    return {name, file, cwd, manifest};
  }

  private async loadPublished(descriptor: Descriptor): Promise<MergeSource | null> {
    rebaseRange(descriptor.range, () => {
      throw new Error(`expected a workspace, a "file:" folder or a registry range, but got "${descriptor.range}".`);
    });

    const manifest = await this.published.read(descriptor);
    if (manifest === null)
      return null;

    const name = `${structUtils.stringifyIdent(descriptor)}@${manifest.version}`;
    if (manifest.raw.virtualDependencies !== undefined)
      throw new Error(`${name} was published with virtualDependencies of its own. Publish it with "yarn npm publish", which merges them.`);

    return {name, file: `the package.json of ${name}`, cwd: null, manifest};
  }
}

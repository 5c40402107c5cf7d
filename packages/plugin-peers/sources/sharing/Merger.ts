import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {fieldPath, getManifestName} from '@yarn-skein/core/config/fields';
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {type AllDependencies, type Descriptor, Manifest, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath} from '@yarnpkg/fslib';

import {isImplicit} from '../manifest/implicit';
import type {PeerMeta} from '../manifest/spellings';
import {readVirtualDependencies, validateManifest} from '../manifest/validateManifest';
import {getWrittenRange, isMarked, markPeer} from '../ranges/writtenRange';

import {moveRange, rebaseRange} from './rebaseRange';

const MAX_DEPTH = 100;

const FOLDER_RANGE = /^(?:file:|(?=\.{0,2}\/))(.*)$(?<!\.tgz|\.tar\.gz)/s;

/** A package that has or is a virtual dependency. */
export interface Source {
  name: string;
  file: string;
  /** Null for a published package. */
  cwd: PortablePath | null;
  manifest: Manifest;
}

interface Entry {
  field: AllDependencies;
  /** Its paths are relative to the origin. */
  descriptor: Descriptor;
  origin: Source;
}

export interface PublishedReader {
  /** Null leaves the package out of the merge. */
  read(descriptor: Descriptor): Promise<Manifest | null>;
}

/** For what has to be quick and offline. */
export const LOCAL_ONLY: PublishedReader = {read: async () => null};

const origins = new WeakMap<Descriptor, Source>();

/** The package whose package.json holds an entry of what `getInherited` gave. Null for any other descriptor. */
export function getOrigin(descriptor: Descriptor): Source | null {
  return origins.get(descriptor) ?? null;
}

/** A name can be both a peer and a dependency. The other kinds compete for it. */
function getSlot({field, descriptor}: Entry): string {
  return `${field === `peerDependencies`} ${descriptor.identHash}`;
}

function listOwn(origin: Source): Array<Entry> {
  return Manifest.allDependencies.flatMap(field => [...origin.manifest[field].values()].filter(descriptor => !isImplicit(descriptor)).map(descriptor => ({field, descriptor, origin})));
}

function getPeerMeta({field, descriptor, origin}: Entry): PeerMeta | undefined {
  return field === `peerDependencies` ? origin.manifest.peerDependenciesMeta.get(structUtils.stringifyIdent(descriptor)) : undefined;
}

function isOptional({field, descriptor, origin}: Entry): boolean {
  return field === `dependencies` && origin.manifest.dependenciesMeta.get(structUtils.stringifyIdent(descriptor))?.get(null)?.optional === true;
}

function getRange({field, descriptor, origin}: Entry, heir: Source): string {
  const range = getWrittenRange(descriptor);
  if (origin.cwd !== null)
    return moveRange(range, origin.cwd, heir.cwd!);

  return rebaseRange(range, () => {
    const name = structUtils.stringifyIdent(descriptor);
    throw new SkeinError(`${origin.file}, ${fieldPath(field, name)}: "${range}" is a path on its author's machine. List ${name} in ${heir.file} to override it.`);
  });
}

/** Two sources agree on an entry if they describe it alike. */
function describe(entry: Entry, heir: Source): string {
  const {optional, strict, autoInstall, env} = getPeerMeta(entry) ?? {};
  const traits = Object.entries({optional, strict, autoInstall, dev: env}).flatMap(([trait, isSet]) => isSet ? [trait] : []);

  return `"${getRange(entry, heir)}"${traits.length > 0 ? ` (${traits.join(`, `)})` : ``}`;
}

/** Works out what `virtualDependencies` add to workspaces. It changes no manifest, and handles one request at a time. */
export class Merger {
  /** The folders of the workspaces and `file:` sources that it has come across. */
  readonly localSources = new Set<PortablePath>();

  private readonly folders = new Map<PortablePath, Promise<Manifest>>();
  private readonly inherited = new Map<Manifest, Array<Entry>>();

  constructor(private readonly project: Project, private readonly published: PublishedReader) {}

  /** A manifest of what the workspace gains; null if it has no virtual dependencies. */
  async getInherited(workspace: Workspace): Promise<Manifest | null> {
    if (workspace.manifest.raw.virtualDependencies === undefined)
      return null;

    const heir = this.fromWorkspace(workspace);
    const manifest = new Manifest();

    for (const entry of await this.inherit(heir, [])) {
      const {field, descriptor} = entry;
      const meta = getPeerMeta(entry);

      const range = getRange(entry, heir);
      const moved = isMarked(descriptor)
        ? markPeer(descriptor, {written: range, shown: `*`})
        : structUtils.makeDescriptor(descriptor, range);

      manifest[field].set(descriptor.identHash, moved);
      origins.set(moved, entry.origin);

      if (meta)
        manifest.peerDependenciesMeta.set(structUtils.stringifyIdent(descriptor), {...meta});
      if (isOptional(entry))
        manifest.ensureDependencyMeta(structUtils.makeDescriptor(descriptor, `unknown`)).optional = true;
    }

    return manifest;
  }

  private async inherit(heir: Source, trail: Array<Source>): Promise<Array<Entry>> {
    const known = this.inherited.get(heir.manifest);
    if (known)
      return known;

    const start = trail.findIndex(({manifest}) => manifest === heir.manifest);
    if (start !== -1)
      throw new SkeinError(`${heir.file}, virtualDependencies: they form a cycle, ${[...trail.slice(start), heir].map(({name}) => name).join(` → `)}. Remove one of its links.`);
    if (trail.length > MAX_DEPTH)
      throw new SkeinError(`${trail[0].file}, virtualDependencies: nested more than ${MAX_DEPTH} levels deep. List some of the sources directly.`);

    const own = new Set(listOwn(heir).map(getSlot));
    const slots = new Map<string, Array<Entry>>();

    for (const [name, range] of readVirtualDependencies(heir.file, heir.manifest)) {
      const source = await this.load(heir, name, range);
      if (source === null)
        continue;

      for (const entry of [...listOwn(source), ...await this.inherit(source, [...trail, heir])])
        if (!own.has(getSlot(entry)) && entry.descriptor.identHash !== heir.manifest.name?.identHash)
          slots.set(getSlot(entry), this.addToSlot(heir, slots.get(getSlot(entry)) ?? [], entry));
    }

    const entries = [...slots.values()].flat();
    this.inherited.set(heir.manifest, entries);
    return entries;
  }

  private addToSlot(heir: Source, slot: Array<Entry>, entry: Entry): Array<Entry> {
    const rival = slot.find(other => other.origin.manifest !== entry.origin.manifest && describe(other, heir) !== describe(entry, heir));

    if (rival) {
      const name = structUtils.stringifyIdent(entry.descriptor);
      const [first, second] = [rival, entry].map(side => `${describe(side, heir)} in the ${side.field} of ${side.origin.name}`);

      throw new SkeinError(`${heir.file}, virtualDependencies: ${name} is ${first}, but ${second}. Make them agree, or list ${name} in ${heir.file}, which wins over both.`);
    }

    // Of two in one field, one that is required outweighs one that is optional.
    return slot.some(other => other.field === entry.field && !isOptional(other)) ? slot : [...slot.filter(({field}) => field !== entry.field), entry];
  }

  private fromWorkspace(workspace: Workspace): Source {
    return {name: getWorkspaceName(workspace), file: getManifestName(workspace), cwd: workspace.cwd, manifest: workspace.manifest};
  }

  private async load(heir: Source, name: string, range: string): Promise<Source | null> {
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
      throw error instanceof SkeinError ? error : new SkeinError(`${heir.file}, ${fieldPath(`virtualDependencies`, name)}: ${(error as Error).message}`);
    }
  }

  private async loadFolder(name: string, cwd: PortablePath): Promise<Source> {
    this.localSources.add(cwd);

    const workspace = this.project.tryWorkspaceByCwd(cwd);
    if (workspace !== null)
      return this.fromWorkspace(workspace);

    const file = getManifestName({relativeCwd: ppath.relative(this.project.cwd, cwd)});
    if (!this.folders.has(cwd))
      this.folders.set(cwd, Manifest.fromFile(ppath.join(cwd, Filename.manifest)));

    const manifest = await this.folders.get(cwd)!.catch(error => {
      throw new Error(`can't read ${file} (${error.code ?? error.message}). The range has to lead to a folder with a valid package.json.`);
    });

    validateManifest(file, manifest);
    return {name, file, cwd, manifest};
  }

  private async loadPublished(descriptor: Descriptor): Promise<Source | null> {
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

/** A workspace is listed too, as a focus may leave it out and still take its dependencies. */
export async function listLocalSources(project: Project): Promise<Array<PortablePath>> {
  const merger = new Merger(project, LOCAL_ONLY);

  // It's for the install to report a mistake. The file that has it is listed all the same.
  for (const workspace of project.workspaces)
    await merger.getInherited(workspace).catch(() => {});

  return [...merger.localSources];
}

import {fieldPath} from '@yarn-skein/core/config/fields';
import {SkeinError} from '@yarn-skein/core/errors';
import {type AllDependencies, type Descriptor, Manifest, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

import {isImplicit} from '../manifest/implicit';
import type {PeerMeta} from '../manifest/spellings';
import {readVirtualDependencies} from '../manifest/validateManifest';
import {getWrittenRange, isMarked, markPeer} from '../ranges/writtenRange';

import {moveRange, rebaseRange} from './rebaseRange';
import {fromWorkspace, LOCAL_ONLY, type MergeSource, type PublishedReader, SourceLoader} from './SourceLoader';

const MAX_DEPTH = 100;

interface MergeEntry {
  field: AllDependencies;
  /** Its paths are relative to the origin. */
  descriptor: Descriptor;
  origin: MergeSource;
}

const origins = new WeakMap<Descriptor, MergeSource>();

/** The package whose package.json holds an entry of what `getInherited` gave. Null for any other descriptor. */
export function getOrigin(descriptor: Descriptor): MergeSource | null {
  return origins.get(descriptor) ?? null;
}

/** Entries with the same slot compete. A name has one as a peer, and one that `dependencies` and `devDependencies` share. */
function getSlot({field, descriptor}: MergeEntry): string {
  return `${field === `peerDependencies`} ${descriptor.identHash}`;
}

function listOwn(origin: MergeSource): Array<MergeEntry> {
  return Manifest.allDependencies.flatMap(field => {
    const written = [...origin.manifest[field].values()].filter(descriptor => !isImplicit(descriptor));
    return written.map(descriptor => ({field, descriptor, origin}));
  });
}

function getPeerMeta({field, descriptor, origin}: MergeEntry): PeerMeta | undefined {
  return field === `peerDependencies` ? origin.manifest.peerDependenciesMeta.get(structUtils.stringifyIdent(descriptor)) : undefined;
}

function isOptional({field, descriptor, origin}: MergeEntry): boolean {
  const meta = origin.manifest.dependenciesMeta.get(structUtils.stringifyIdent(descriptor))?.get(null);
  return field === `dependencies` && meta?.optional === true;
}

function getRange({field, descriptor, origin}: MergeEntry, heir: MergeSource): string {
  const range = getWrittenRange(descriptor);
  if (origin.cwd !== null)
    return moveRange(range, origin.cwd, heir.cwd!);

  return rebaseRange(range, () => {
    const name = structUtils.stringifyIdent(descriptor);
    const problem = `"${range}" is a path on its author's machine`;

    throw new SkeinError(`${origin.file}, ${fieldPath(field, name)}: ${problem}. List ${name} in ${heir.file} to override it.`);
  });
}

/** Two sources agree on an entry if they describe it alike. */
function describe(entry: MergeEntry, heir: MergeSource): string {
  const {optional, strict, autoInstall, env} = getPeerMeta(entry) ?? {};
  const traits = Object.entries({optional, strict, autoInstall, dev: env}).flatMap(([trait, isSet]) => isSet ? [trait] : []);

  return `"${getRange(entry, heir)}"${traits.length > 0 ? ` (${traits.join(`, `)})` : ``}`;
}

/** Works out what `virtualDependencies` add to workspaces. It changes no manifest, and handles one request at a time. */
export class Merger {
  readonly loader: SourceLoader;

  private readonly inherited = new Map<Manifest, Array<MergeEntry>>();

  constructor(project: Project, published: PublishedReader) {
    this.loader = new SourceLoader(project, published);
  }

  /** A manifest of what the workspace gains; null if it has no virtual dependencies. */
  async getInherited(workspace: Workspace): Promise<Manifest | null> {
    if (workspace.manifest.raw.virtualDependencies === undefined)
      return null;

    const heir = fromWorkspace(workspace);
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

  private async inherit(heir: MergeSource, trail: Array<MergeSource>): Promise<Array<MergeEntry>> {
    const known = this.inherited.get(heir.manifest);
    if (known)
      return known;

    const start = trail.findIndex(({manifest}) => manifest === heir.manifest);
    if (start !== -1) {
      const cycle = [...trail.slice(start), heir].map(({name}) => name).join(` → `);
      throw new SkeinError(`${heir.file}, virtualDependencies: they form a cycle, ${cycle}. Remove one of its links.`);
    }

    if (trail.length > MAX_DEPTH) {
      const problem = `nested more than ${MAX_DEPTH} levels deep`;
      throw new SkeinError(`${trail[0].file}, virtualDependencies: ${problem}. List some of the sources directly.`);
    }

    const own = new Set(listOwn(heir).map(getSlot));
    const slots = new Map<string, Array<MergeEntry>>();

    for (const [name, range] of readVirtualDependencies(heir.file, heir.manifest)) {
      const source = await this.loader.load(heir, name, range);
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

  private addToSlot(heir: MergeSource, slot: Array<MergeEntry>, entry: MergeEntry): Array<MergeEntry> {
    const rival = slot.find(other => other.origin.manifest !== entry.origin.manifest && describe(other, heir) !== describe(entry, heir));

    if (rival) {
      const name = structUtils.stringifyIdent(entry.descriptor);
      const [first, second] = [rival, entry].map(side => `${describe(side, heir)} in the ${side.field} of ${side.origin.name}`);
      const fix = `Make them agree, or list ${name} in ${heir.file}, which wins over both.`;

      throw new SkeinError(`${heir.file}, virtualDependencies: ${name} is ${first}, but ${second}. ${fix}`);
    }

    // Of two in one field, one that is required outweighs one that is optional.
    const isOutweighed = slot.some(other => other.field === entry.field && !isOptional(other));
    return isOutweighed ? slot : [...slot.filter(({field}) => field !== entry.field), entry];
  }
}

/** The folders that virtual dependencies come from. Workspaces are listed too, as a focused install may leave a source out. */
export async function listLocalSources(project: Project): Promise<Array<PortablePath>> {
  const merger = new Merger(project, LOCAL_ONLY);

  // It's for the install to report a mistake. The file that has it is listed all the same.
  for (const workspace of project.workspaces)
    await merger.getInherited(workspace).catch(() => {});

  return [...merger.loader.localSources];
}

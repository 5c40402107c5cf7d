/** Finds the entries of `scriptsMeta` that apply to a script. It runs at every Yarn command, so it validates nothing. */
import {isPlainObject} from '@yarn-skein/core/config/fields';
import {matchesNameGlob, MAX_PATTERN_LENGTH} from '@yarn-skein/core/config/nameGlob';
import {isWorkspaceGlob, listAliases, makeWorkspaceMatcher, splitReference} from '@yarn-skein/core/config/workspaceGlob';
import {INSTALL_SCRIPTS} from '@yarn-skein/core/manifest/LayeredScripts';
import {miscUtils, type Workspace} from '@yarnpkg/core';

export interface RawEntry {
  /** The workspace in whose package.json it's written. */
  owner: Workspace;
  key: string;
  value: unknown;
  /** Null for an entry that describes its owner's own scripts. */
  workspacePart: string | null;
  name: string;
  isGlob: boolean;
  /** Among the entries of one file that match a script, those of a higher rank win. */
  rank: number;
}

/** A field's entries, arranged so that a workspace finds its own without going through those of all the others. */
interface FieldIndex {
  all: Array<RawEntry>;
  local: Array<RawEntry>;
  byAlias: Map<string, Array<RawEntry>>;
  byGlob: Array<{entry: RawEntry, matches: (workspace: Workspace) => boolean}>;
}

const NO_ENTRIES: FieldIndex = {all: [], local: [], byAlias: new Map(), byGlob: []};

const indexes = new WeakMap<object, FieldIndex>();

/** One workspace beats a glob of them, then one name beats a glob of them, and then the glob that spells out more wins. */
function measureSpecificity(workspacePart: string | null, name: string): Array<number> {
  const isOneWorkspace = workspacePart === null || !isWorkspaceGlob(workspacePart);
  const countLetters = (pattern: string): number => pattern.replaceAll(`*`, ``).length;

  return [Number(isOneWorkspace), Number(!name.includes(`*`)), isOneWorkspace ? 0 : countLetters(workspacePart), countLetters(name)];
}

function parseKeys(owner: Workspace, field: Record<string, unknown>): Array<RawEntry> {
  const isRoot = owner.cwd === owner.project.cwd;

  const entries = Object.entries(field).map(([key, value]) => {
    const {workspacePart, name} = isRoot ? splitReference(key) : {workspacePart: null, name: key};
    const isGlob = name.includes(`*`) || isWorkspaceGlob(workspacePart ?? ``);

    return {owner, key, value, workspacePart, name, isGlob, specificity: measureSpecificity(workspacePart, name)};
  });

  // The sort is stable, so of two equals the later one wins.
  entries.sort((a, b) => a.specificity.map((score, index) => score - b.specificity[index]).find(Boolean) ?? 0);
  return entries.map((entry, rank) => ({...entry, rank}));
}

function getIndex(owner: Workspace): FieldIndex {
  const field: unknown = owner.manifest.raw.scriptsMeta;
  if (!isPlainObject(field))
    return NO_ENTRIES;

  return miscUtils.getFactoryWithDefault(indexes as Map<object, FieldIndex>, field, () => {
    const index: FieldIndex = {all: parseKeys(owner, field), local: [], byAlias: new Map(), byGlob: []};

    for (const entry of index.all.filter(({key}) => key.length <= MAX_PATTERN_LENGTH)) {
      if (entry.workspacePart === null)
        index.local.push(entry);
      else if (isWorkspaceGlob(entry.workspacePart))
        index.byGlob.push({entry, matches: makeWorkspaceMatcher(entry.workspacePart)});
      else
        miscUtils.getArrayWithDefault(index.byAlias, entry.workspacePart).push(entry);
    }

    return index;
  });
}

/** The root isn't among the project's workspaces until its own set-up has ended. */
function getRoot(workspace: Workspace): Workspace {
  return workspace.project.workspacesByCwd.get(workspace.project.cwd) ?? workspace;
}

function hasMetaField(workspace: Workspace): boolean {
  return workspace.manifest.raw.scriptsMeta !== undefined;
}

/** Whether the workspace or the root has the field. If not, none of the workspace's scripts is described. */
export function mayBeDescribed(workspace: Workspace): boolean {
  // Manifests are read on demand, and most projects have the field in the root's.
  return hasMetaField(getRoot(workspace)) || hasMetaField(workspace);
}

/** The entries that are written in a workspace's package.json. */
export function listWrittenEntries(owner: Workspace): Array<RawEntry> {
  return getIndex(owner).all;
}

/** The entries that are meant for a workspace, whatever their names. The last one wins. */
export function listEntriesFor(workspace: Workspace): Array<RawEntry> {
  const {byAlias, byGlob} = getIndex(getRoot(workspace));

  const named = listAliases(workspace).flatMap(alias => byAlias.get(alias) ?? []);
  const matched = byGlob.filter(({matches}) => matches(workspace)).map(({entry}) => entry);

  const fromRoot = [...named, ...matched].sort((a, b) => a.rank - b.rank);
  return [...fromRoot, ...getIndex(workspace).local];
}

/** A glob leaves the install scripts alone, or `*#*` would start builds in the middle of an install. */
export function matchesName(entry: RawEntry, name: string): boolean {
  return entry.name === name || (entry.name.includes(`*`) && !INSTALL_SCRIPTS.has(name) && matchesNameGlob(name, entry.name));
}

export function findEntries(workspace: Workspace, name: string): Array<RawEntry> {
  return mayBeDescribed(workspace) ? listEntriesFor(workspace).filter(entry => matchesName(entry, name)) : [];
}

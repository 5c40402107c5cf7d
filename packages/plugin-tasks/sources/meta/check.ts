import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {isPlainObject, locateField} from '@yarn-skein/core/config/fields';
import {MAX_PATTERN_LENGTH} from '@yarn-skein/core/config/nameGlob';
import {readNamedEntries} from '@yarn-skein/core/config/schema';
import {isWorkspaceGlob, listAliases, makeWorkspaceMatcher, splitReference} from '@yarn-skein/core/config/workspaceGlob';
import {describeError} from '@yarn-skein/core/errors';
import {invertEdges} from '@yarn-skein/core/graph/traverse';
import {hasScriptIfLoadable} from '@yarn-skein/core/manifest/LayeredScripts';
import type {Workspace} from '@yarnpkg/core';
import type {Writable} from 'stream';

import {getEntryPath} from './entry';
import {listWrittenEntries, matchesName, type RawEntry} from './keys';

/** Throws if a workspace's field isn't an object, which would otherwise describe nothing without a word. */
export function checkFieldType(workspace: Workspace): void {
  readNamedEntries(workspace, `scriptsMeta`);
}

/** A scripts file that can't be loaded is reported by whatever needs it. */
function listScripts({manifest}: Workspace): Array<string> {
  try {
    return [...manifest.scripts.keys()];
  } catch {
    return [];
  }
}

function getField({value}: RawEntry, field: string): unknown {
  return isPlainObject(value) ? value[field] : undefined;
}

/** The names that some `dependsOn` leads through. An entry can pass order on under such a name without being a script. */
function listAwaitedNames(entries: Array<RawEntry>): Set<string> {
  return new Set(entries.flatMap(entry => {
    const texts = [getField(entry, `dependsOn`)].flat().filter(text => typeof text === `string`);
    return texts.map(text => splitReference(text).name.replace(/^\^/, ``)).filter(name => name !== entry.name);
  }));
}

function explainNoScript(entry: RawEntry, workspaces: Array<Workspace>): string {
  if (entry.workspacePart === null && entry.name.indexOf(`#`) > 0)
    return `only the root's "scriptsMeta" can name workspaces. Move the entry there, or drop the part before "#".`;

  const {project} = entry.owner;
  const isRootsOwn = entry.workspacePart === null && entry.owner === project.topLevelWorkspace;

  if (isRootsOwn && project.workspaces.some(workspace => listScripts(workspace).some(name => matchesName(entry, name))))
    return `it matches no script of the root. Did you mean "*#${entry.name}"?`;

  const names = new Set(workspaces.flatMap(listScripts));
  const wider = {...entry, name: entry.name.replace(/\*+/g, `**`)};
  if ([...names].some(name => matchesName(wider, name)))
    return `it matches no script. "*" stops at ":" and "."; did you mean "${wider.name}"?`;

  return `it matches no script.${didYouMean(entry.name, names) || ` Add the script, give it with "run", or remove the entry.`}`;
}

/** A misspelt key would leave a script to run without what it depends on. */
function listUnmatchedEntries(owner: Workspace): Array<string> {
  const {workspaces, topLevelWorkspace} = owner.project;

  const entries = listWrittenEntries(owner);
  const findByAlias = invertEdges(owner === topLevelWorkspace && entries.length > 0 ? workspaces : [], listAliases);

  // This reads every manifest, so it's only asked about an entry that has no script.
  let awaitedNames: Set<string> | undefined;
  const isAwaited = (name: string): boolean => (awaitedNames ??= listAwaitedNames(workspaces.flatMap(listWrittenEntries))).has(name);

  const findWorkspaces = ({workspacePart}: RawEntry): Array<Workspace> => {
    if (workspacePart === null)
      return [owner];

    return isWorkspaceGlob(workspacePart) ? workspaces.filter(makeWorkspaceMatcher(workspacePart)) : findByAlias(workspacePart);
  };

  const findProblem = (entry: RawEntry): string | null => {
    if (entry.key.length > MAX_PATTERN_LENGTH)
      return `the key is longer than the limit of ${MAX_PATTERN_LENGTH} characters.`;

    const targets = findWorkspaces(entry);
    if (targets.length === 0) {
      const fix = didYouMean(entry.workspacePart!, workspaces.flatMap(listAliases)) || ` "yarn workspaces list" shows them.`;
      return `"${entry.workspacePart}" matches no workspace's name or path.${fix}`;
    }

    const hasMatch = (workspace: Workspace): boolean => entry.name.includes(`*`)
      ? listScripts(workspace).some(name => matchesName(entry, name))
      : hasScriptIfLoadable(workspace.manifest.scripts, entry.name);

    const isUsed = getField(entry, `group`) === true || targets.some(hasMatch) || isAwaited(entry.name);
    return isUsed ? null : explainNoScript(entry, targets);
  };

  return entries.flatMap(entry => {
    const problem = findProblem(entry);
    return problem === null ? [] : [`${locateField(owner, getEntryPath(entry))}: ${problem}`];
  });
}

function listMistakes(owner: Workspace): Array<string> {
  try {
    checkFieldType(owner);
  } catch (error) {
    return [describeError(error)];
  }

  return listUnmatchedEntries(owner);
}

/** A workspace lasts for one command, in which several scripts and plans may come across it. */
const checkedOwners = new WeakSet<Workspace>();

/** Reports what describes nothing, in the fields of these workspaces and of the root. */
export function warnOfMistakes(workspaces: Array<Workspace>, stderr: Writable): void {
  for (const owner of [workspaces[0].project.topLevelWorkspace, ...workspaces]) {
    if (checkedOwners.has(owner))
      continue;

    checkedOwners.add(owner);
    listMistakes(owner).forEach(mistake => stderr.write(`Warning: ${mistake}\n`));
  }
}

import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {isPlainObject, locateField} from '@yarn-skein/core/config/fields';
import {MAX_PATTERN_LENGTH} from '@yarn-skein/core/config/nameGlob';
import {readNamedEntries} from '@yarn-skein/core/config/schema';
import {isWorkspaceGlob, listAliases, makeWorkspaceMatcher, splitReference} from '@yarn-skein/core/config/workspaceGlob';
import {describeError} from '@yarn-skein/core/errors';
import {invertEdges} from '@yarn-skein/core/graph/traverse';
import {hasScriptIfLoadable} from '@yarn-skein/core/scripts/LayeredScripts';
import type {Project, Workspace} from '@yarnpkg/core';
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

  const others = entry.workspacePart === null && entry.owner === entry.owner.project.topLevelWorkspace ? entry.owner.project.workspaces : [];
  if (others.some(workspace => listScripts(workspace).some(name => matchesName(entry, name))))
    return `it matches no script of the root. Did you mean "*#${entry.name}"?`;

  const names = new Set(workspaces.flatMap(listScripts));
  const wider = {...entry, name: entry.name.replace(/\*+/g, `**`)};
  if ([...names].some(name => matchesName(wider, name)))
    return `it matches no script. "*" stops at ":" and "."; did you mean "${wider.name}"?`;

  return `it matches no script.${didYouMean(entry.name, names) || ` Add the script, give it with "run", or remove the entry.`}`;
}

/** A misspelt key would leave a script to run without what it depends on. */
function listUnmatchedEntries({workspaces}: Project): Array<string> {
  const entries = workspaces.flatMap(listWrittenEntries);
  if (entries.length === 0)
    return [];

  const awaitedNames = listAwaitedNames(entries);
  const findByAlias = invertEdges(workspaces, listAliases);

  const findWorkspaces = ({owner, workspacePart}: RawEntry): Array<Workspace> => {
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

    const isUsed = getField(entry, `group`) === true || awaitedNames.has(entry.name) || targets.some(hasMatch);
    return isUsed ? null : explainNoScript(entry, targets);
  };

  return entries.flatMap(entry => {
    const problem = findProblem(entry);
    return problem === null ? [] : [`Warning: ${locateField(entry.owner, getEntryPath(entry))}: ${problem}`];
  });
}

function listWrongTypes({workspaces}: Project): Array<string> {
  return workspaces.flatMap(workspace => {
    try {
      checkFieldType(workspace);
      return [];
    } catch (error) {
      return [`Warning: ${describeError(error)}`];
    }
  });
}

const checkedProjects = new WeakSet<Project>();

/** Reports what describes nothing. Under foreach, only the first script does so. */
export function warnOfMistakes({project}: Workspace, stderr: Writable): void {
  if (checkedProjects.has(project))
    return;

  checkedProjects.add(project);

  for (const warning of [...listWrongTypes(project), ...listUnmatchedEntries(project)])
    stderr.write(`${warning}\n`);
}

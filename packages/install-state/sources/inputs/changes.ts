import path from 'path';

import {describeChange, diff, type JsonObject} from '../json';
import {LOCKFILE} from '../lockfile';
import type {Reason} from '../verdict';

import {compareExtras} from './extras';
import {DEPENDENCY_FIELDS} from './fields';
import {needsModuleLoader, readRanges, type Recipe, type Snapshot, type WorkspaceInputs} from './snapshot';
import {listMetRanges} from './versions';

/** Fields whose keys are packages. */
const KEYED_FIELDS = [...DEPENDENCY_FIELDS, `resolutions`];

const SOURCE_NOUNS = {content: `source`, patch: `patch`, portal: `portal`};

function getManifestPath(workspace: string): string {
  return path.posix.join(workspace, `package.json`);
}

export function compareFields(workspace: string, before: JsonObject, after: JsonObject, describe = describeChange): Array<Reason> {
  const manifest = getManifestPath(workspace);

  return diff(before, after).flatMap((change): Array<Reason> => {
    const entries = KEYED_FIELDS.includes(change.key) ? diff(change.before, change.after) : [];
    if (entries.length === 0)
      return [{code: `manifest`, message: `${manifest}: ${change.key} ${describe(change)}`, workspace}];

    return entries.map(entry => {
      const message = `${manifest}: ${entry.key} in ${change.key} ${describe(entry)}`;
      return {code: `manifest`, message, workspace, dependency: entry.key};
    });
  });
}

function compareWorkspaces(root: string, before: Snapshot, after: Snapshot): Array<Reason> {
  let ranges: Map<string, Array<string>> | undefined;

  return diff(before.workspaces, after.workspaces).flatMap((change): Array<Reason> => {
    const workspace = change.key;
    const [old, current] = [change.before, change.after] as Array<WorkspaceInputs | undefined>;

    if (!old || !current)
      return [{code: `workspace`, message: `the workspace ${workspace} ${describeChange(change)}`, workspace}];

    const reasons = compareFields(workspace, old.fields, current.fields);

    if (old.version !== current.version) {
      const asked = (ranges ??= readRanges(root, after)).get(`${current.fields.name}`);
      const [met, isMet] = [listMetRanges(old.version, asked), listMetRanges(current.version, asked)];
      const range = asked?.find(candidate => met.includes(candidate) !== isMet.includes(candidate));

      if (range !== undefined) {
        const verb = isMet.includes(range) ? `now meets` : `no longer meets`;
        const message = `${getManifestPath(workspace)}: version ${current.version} ${verb} ${current.fields.name}@${range}`;

        reasons.push({code: `manifest`, message, workspace});
      }
    }

    return reasons;
  });
}

function compareSettings(recipe: Recipe, before: Snapshot, after: Snapshot): Array<Reason> {
  return diff(before.settings, after.settings).map(({key, before, after}) => {
    const fallback = recipe.settings[key] ?? undefined;
    const change = describeChange({key, before: before ?? fallback, after: after ?? fallback});

    return {code: `setting`, message: `the setting ${key} ${change}`, setting: key};
  });
}

/** A source may also be a workspace. If `named` has a reason for that workspace already, the change isn't listed twice. */
function compareSources({sources}: Recipe, before: Snapshot, after: Snapshot, named: Array<Reason>): Array<Reason> {
  return diff(before.sources, after.sources).flatMap((change): Array<Reason> => {
    const {kind, path, dependency} = sources.find(source => change.key === `${source.kind}:${source.path}`)!;
    if (named.some(({workspace}) => workspace === path))
      return [];

    const role = dependency === undefined ? `` : ` (the ${SOURCE_NOUNS[kind]} of ${dependency})`;
    const shown = kind === `portal` && role === `` ? getManifestPath(path) : path;
    const verb = change.after === null ? `is missing` : `changed`;

    return [{code: `source`, message: `${shown} ${verb}${role}`, path, dependency}];
  });
}

/** The changes to the files, variables and manifest fields that `installInputs` names. */
export function listDeclaredChanges(before: Snapshot, after: Snapshot, fields: Array<string>): Array<Reason> {
  const pick = (values: JsonObject): JsonObject => Object.fromEntries(fields.map(field => [field, values[field]]));

  const fieldChanges = Object.entries(after.workspaces).flatMap(([workspace, current]) => {
    const old = Object.hasOwn(before.workspaces, workspace) ? before.workspaces[workspace] : current;
    return compareFields(workspace, pick(old.fields), pick(current.fields));
  });

  return [...compareExtras(before.extras, after.extras), ...fieldChanges];
}

/** What differs between the inputs of the last install and those of now. */
export function listChanges(root: string, recipe: Recipe, before: Snapshot, after: Snapshot): Array<Reason> {
  const reasons = before.workspaces === after.workspaces ? [] : compareWorkspaces(root, before, after);
  reasons.push(...compareSettings(recipe, before, after), ...compareSources(recipe, before, after, reasons));
  reasons.push(...compareExtras(before.extras, after.extras));

  if (reasons.length === 0 && needsModuleLoader(recipe, before) !== needsModuleLoader(recipe, after))
    reasons.push({code: `manifest`, message: `a workspace's "type" changed, which decides whether Plug'n'Play loads ES modules`});

  if (before.lockfile !== after.lockfile)
    reasons.push({code: `lockfile`, message: `${LOCKFILE} ${after.lockfile === null ? `is missing` : `changed`}`, path: LOCKFILE});

  return reasons;
}

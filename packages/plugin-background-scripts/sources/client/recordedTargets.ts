import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {matchesNameGlob} from '@yarn-skein/core/config/nameGlob';
import {SkeinError} from '@yarn-skein/core/errors';

import {parseScriptId, type ScriptRecord} from '../shared/state/records';

import {applyPatterns, type Target} from './selection';

export interface RecordedOptions {
  /** The current workspace's folder, from the project's root. */
  workspacePath: string;
  all: boolean;
  /** Leads error messages. */
  origin: string;
}

/** The scripts that have been started. They are all there is to go by where the project can't be loaded. */
export function listRecorded(records: Array<ScriptRecord>, from: string): Array<Target> {
  return records.map(({id, workspace}) => {
    const {workspacePath, name} = parseScriptId(id);
    return {id, name, label: workspacePath === from ? name : `${workspace}#${name}`, workspaceName: workspace, workspace: null};
  });
}

/** Like `select`, but knows workspaces only by what the records say of them. */
export function selectRecorded(candidates: Array<Target>, patterns: Array<string>, options: RecordedOptions): Array<Target> {
  const {workspacePath, all, origin} = options;

  const getPath = ({id}: Target): string => parseScriptId(id).workspacePath;
  const inScope = candidates.filter(target => all || getPath(target) === workspacePath);

  return applyPatterns(inScope, patterns, pattern => {
    const [, owner, glob] = /^(?:([^#]+)#)?(.*)$/s.exec(pattern)!;
    const pool = owner === undefined ? inScope : candidates.filter(target => target.workspaceName === owner || getPath(target) === owner);

    const matches = pool.filter(({name}) => matchesNameGlob(name, glob));
    if (matches.length > 0)
      return matches;

    const hint = didYouMean(pattern, candidates.map(({label}) => label));
    throw new SkeinError(`${origin}: no background script "${pattern}" has been started.${hint}`);
  });
}

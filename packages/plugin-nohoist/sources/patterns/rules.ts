import {fieldPath, locateField} from '@yarn-skein/core/config/fields';
import {isListOf, isText, validateField} from '@yarn-skein/core/config/schema';
import {getSettingSource} from '@yarn-skein/core/config/settings';
import {SkeinError} from '@yarn-skein/core/errors';
import {miscUtils, type Project, type Workspace} from '@yarnpkg/core';

import {getSetting, getWorkspacesField} from '../request';

import {compileGlob, type Position} from './glob';

const FIELD = `workspaces.nohoist`;
const SETTING = `nmNohoist`;

const isPatterns = isListOf(`an array of patterns, such as ["**/react-native"]`, isText);

/** A pattern, with the place where it was written. */
export interface NohoistRule {
  pattern: string;
  /** The file and the field, as messages show them. */
  origin: string;
  /** The workspace that declares it. For the setting, that is the root. */
  workspace: Workspace;
  start: Array<Position>;
}

export function describeRule({origin, pattern}: NohoistRule): string {
  return `${origin}: "${pattern}"`;
}

/** The patterns of the project's workspaces and of the setting. Those of other packages are never read. */
export function readRules(project: Project): Array<NohoistRule> {
  const {configuration, workspaces, topLevelWorkspace} = project;
  if (!configuration.get(`enableNohoist`))
    return [];

  // Workspaces often repeat a pattern. With the same positions, it is matched only once.
  const globs = new Map<string, Array<Position>>();

  const makeRule = (workspace: Workspace, pattern: string, origin: string): NohoistRule => {
    try {
      return {pattern, origin, workspace, start: miscUtils.getFactoryWithDefault(globs, pattern, () => compileGlob(pattern))};
    } catch (error) {
      throw new SkeinError(`${origin}: ${(error as Error).message}`);
    }
  };

  const declared = workspaces.flatMap(workspace => {
    const patterns = validateField(workspace, FIELD, getWorkspacesField(workspace).nohoist ?? [], isPatterns);
    return patterns.map((pattern, index) => makeRule(workspace, pattern, locateField(workspace, fieldPath(FIELD, index))));
  });

  const source = getSettingSource(configuration, SETTING);

  const added = getSetting(project).flatMap((pattern, index) => {
    // CI clears the setting with an empty variable, which Yarn reads as one empty pattern.
    return pattern ? makeRule(topLevelWorkspace, pattern, `${source}, ${fieldPath(SETTING, index)}`) : [];
  });

  return [...declared, ...added];
}

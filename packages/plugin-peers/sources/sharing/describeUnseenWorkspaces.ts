import {locateField} from '@yarn-skein/core/config/fields';
import {type Manifest, structUtils, type Workspace} from '@yarnpkg/core';

import {getHardDependencies} from './inherit';
import {getOrigin} from './Merger';

/**
 * Commands that run scripts stay offline, so they don't read a published virtual dependency. If that is all that makes
 * a workspace depend on another, they run the two in any order. This gives a warning for each such dependency.
 */
export function describeUnseenWorkspaces(workspace: Workspace, inherited: Manifest | null): Array<string> {
  if (inherited === null)
    return [];

  return [...getHardDependencies(inherited).values()].flatMap(descriptor => {
    const origin = getOrigin(descriptor);
    if (origin?.cwd !== null || workspace.project.tryWorkspaceByDescriptor(descriptor) === null)
      return [];

    const name = structUtils.stringifyIdent(descriptor);
    const problem = `foreach and tasks don't see the dependency on the workspace ${name}, as it comes from the published ${origin.name}`;

    return `${locateField(workspace, `virtualDependencies`)}: ${problem}. List ${name} in this file too.`;
  });
}

import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {type CommandContext, Configuration, Project} from '@yarnpkg/core';

import {isTask} from './scriptKinds';

/** Adds a suggestion to Yarn's error for an unknown script, in a workspace that has tasks. */
export async function suggestTask(error: Error, name: string, {cwd, plugins}: CommandContext): Promise<void> {
  const {workspace} = await Project.find(await Configuration.find(cwd, plugins), cwd);
  const names = [...workspace?.manifest.scripts.keys() ?? []];

  if (names.some(candidate => isTask(workspace!, candidate)))
    error.message += didYouMean(name, names);
}

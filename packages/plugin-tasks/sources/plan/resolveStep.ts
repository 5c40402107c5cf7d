import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {findGlobalScriptOwner, getWorkspaceName, resolveReference} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import type {Workspace} from '@yarnpkg/core';

import {isExecutable, listBinaries} from './executables';
import {type GlobOptions, listNames, matchNames} from './names';
import {splitStep} from './stepText';

export type ResolvedStep =
  | {kind: `names`, workspace: Workspace, names: Array<string>, assignmentText: string, argumentText: string}
  | {kind: `upstream`, name: string, assignmentText: string, argumentText: string}
  | {kind: `shell`};

export interface StepOptions extends GlobOptions {
  /** `dependsOn` and the command line only take names. */
  allowShell: boolean;
  env: Record<string, string>;
}

function unknownName(workspace: Workspace, word: string, origin: string, what = `script or task`): SkeinError {
  return new SkeinError(`${origin}: ${getWorkspaceName(workspace)} has no ${what} "${word}".${didYouMean(word, listNames(workspace)) || ` "yarn run" lists the scripts and tasks.`}`);
}

function checkUpstream({project}: Workspace, name: string, origin: string): void {
  if (!project.workspaces.some(({manifest}) => manifest.scripts.has(name)))
    throw new SkeinError(`${origin}: no workspace has a script or task "${name}".${didYouMean(name, new Set(project.workspaces.flatMap(({manifest}) => [...manifest.scripts.keys()])))}`);
}

/** Decides what the text of a step stands for. */
export async function resolveStep(workspace: Workspace, text: string, options: StepOptions): Promise<ResolvedStep> {
  const {origin, ownTask, allowShell} = options;

  // A name may hold spaces or quotes, so the whole text gets the first try.
  const parts = workspace.manifest.scripts.has(text) ? {assignmentText: ``, word: text, argumentText: ``} : splitStep(text, origin);

  if (parts !== null) {
    const {assignmentText, word, argumentText} = parts;

    // In `"jest": "jest --ci"`, the task means the binary, and in `"make": "CC=clang make"` the program.
    if (word === ownTask && allowShell && (assignmentText !== `` || (await listBinaries(workspace)).includes(word)))
      return {kind: `shell`};

    const owner = workspace.manifest.scripts.has(word) ? workspace : findGlobalScriptOwner(workspace.project, word);
    if (owner !== null)
      return {kind: `names`, workspace: owner, names: [word], assignmentText, argumentText};

    if (word.startsWith(`^`)) {
      checkUpstream(workspace, word.slice(1), origin);
      return {kind: `upstream`, name: word.slice(1), assignmentText, argumentText};
    }

    const target = resolveReference(workspace, word, origin);
    const isReference = target.name !== word;

    if (target.name.includes(`*`) && !(allowShell && target.name.includes(`/`))) {
      const names = matchNames(target.workspace, target.name, {...options, ownTask: target.workspace === workspace ? ownTask : null});
      return {kind: `names`, workspace: target.workspace, names, assignmentText, argumentText};
    }

    if (target.workspace.manifest.scripts.has(target.name))
      return {kind: `names`, workspace: target.workspace, names: [target.name], assignmentText, argumentText};

    if (isReference || !allowShell)
      throw unknownName(target.workspace, target.name, origin);

    if (text.trim() === word && !await isExecutable(workspace, word, options.env))
      throw unknownName(workspace, word, origin, `script, task or command`);
  }

  if (!allowShell)
    throw unknownName(workspace, text, origin);

  return {kind: `shell`};
}

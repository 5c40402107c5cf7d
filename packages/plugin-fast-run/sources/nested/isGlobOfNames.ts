import {matchesNameGlob} from '@yarn-skein/core/config/nameGlob';
import type {Workspace} from '@yarnpkg/core';

/** The words of each `yarn tasks run` and `yarn bg` in a line, up to the end of that command or its `--`. */
const NAME_LISTS = /\b(?:yarn|yarnpkg)\s[^;&|()<>]*?\b(?:tasks\s+run|bg\s+\w+)\s([^;&|()<>]*?)(?=\s--\s|[;&|()<>]|$)/g;

/** Whether a glob that matches no file is meant for scripts' names, as in `yarn tasks run b:*` and `run-p b:*`. */
export function isGlobOfNames(pattern: string, {manifest}: Workspace, command: string): boolean {
  const words = [...command.matchAll(NAME_LISTS)].flatMap(([, list]) => list.split(/\s+/));

  return words.includes(pattern) || (pattern.includes(`:`) && [...manifest.scripts.keys()].some(name => matchesNameGlob(name, pattern)));
}

import type {ShellExtensions} from '@yarn-skein/core/scripts/fastRun';
import type {Workspace} from '@yarnpkg/core';
import {globUtils, type ShellBuiltin} from '@yarnpkg/shell';

import {BootSettings} from '../settings/BootSettings';
import {useSpawner} from '../spawner/useSpawner';

const PROGRAMS = [`yarn`, `yarnpkg`, `run`];

/** A builtin has to take its streams at once: the shell keeps them in a state that other commands share. */
function makeBuiltin(program: string): ShellBuiltin {
  return async (args, {initialStdin}, {cwd, environment: env, stdin, stdout, stderr}) => {
    const {callYarn} = await import(`./callYarn`);
    return await callYarn({program, args, cwd, env, stdin, stdout, stderr, hasOwnStdin: stdin !== initialStdin});
  };
}

/** On Windows the names of variables have no case, which an inner Yarn's copy of them would lose. */
const BUILTINS = process.platform === `win32` ? {} : Object.fromEntries(PROGRAMS.map(program => [program, makeBuiltin(program)]));

export function extendShell(previous: ShellExtensions, workspace: Workspace, command: string): ShellExtensions {
  // The settings' files are noted before any script can change them.
  BootSettings.get();
  useSpawner();

  const match: typeof globUtils.match = async (pattern, options) => {
    const files = await globUtils.match(pattern, options);
    if (files.length > 0)
      return files;

    const {isGlobOfNames} = await import(`./isGlobOfNames`);
    return isGlobOfNames(pattern, workspace, command) ? [pattern] : [];
  };

  return {builtins: {...BUILTINS, ...previous.builtins}, glob: {isGlobPattern: globUtils.isGlobPattern, match}};
}

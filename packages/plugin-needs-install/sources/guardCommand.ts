import {type CommandWrapper, isPartOfDlx, listCallers, mayRunScripts, peekConfiguration} from '@yarn-skein/core/seams/command';
import type {Configuration} from '@yarnpkg/core';

import type {GuardedCommand} from './GuardedCommand';

/** Set for scripts, to the project's root. What they start is part of a command that has had its check. */
export const VERIFIED_VARIABLE = `SKEIN_DEPS_VERIFIED`;

const verifiedCommands = new WeakSet<object>();

/** `false` is pnpm's word for it. */
export function isGuardOn({values}: Configuration): boolean {
  return ![undefined, `off`, `false`].includes(values.get(`verifyDepsBeforeRun`));
}

export const guardCommand: CommandWrapper = async (command, execute) => {
  if (!mayRunScripts(command) || isPartOfDlx(command) || listCallers(command).some(caller => verifiedCommands.has(caller)))
    return await execute();

  const configuration = await peekConfiguration(command);

  if (isGuardOn(configuration) && configuration.projectCwd !== null && configuration.projectCwd !== process.env[VERIFIED_VARIABLE]) {
    const {listScriptNames} = await import(`./scriptNames`);

    const names = await listScriptNames(command, command.cli);
    if (names === null)
      return await execute();

    const {verify} = await import(`./verify`);
    const runYarn: GuardedCommand[`runYarn`] = (args, context) => command.cli.run(args, context);

    const exitCode = await verify({configuration, context: command.context, runYarn}, names);
    if (exitCode !== 0)
      return exitCode;
  }

  verifiedCommands.add(command);
  return await execute();
};

import type {BuiltinCommand} from '@yarn-skein/core/seams/builtinCommand';
import {getCommand} from '@yarn-skein/core/seams/command';
import type {Configuration} from '@yarnpkg/core';
import {Option} from 'clipanion';

import type {PeerReportStyle} from '../policy/enforce';

/** Reads the flags of whichever command is installing, such as `install` or `add`. */
export function getReportStyle(configuration: Configuration): PeerReportStyle {
  const {json = false, verbose = false} = (getCommand(configuration) ?? {}) as {json?: boolean, verbose?: boolean};
  return {json, isVerbose: verbose};
}

/** A strict install fails before it writes the lockfile, so `yarn peers check` may have nothing to go by. */
export function addVerboseFlag(InstallCommand: BuiltinCommand): BuiltinCommand {
  return class extends InstallCommand {
    verbose = Option.Boolean(`--verbose`, false, {description: `Show every chain that leads to an unmet peer dependency`});
  };
}

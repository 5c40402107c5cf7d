import type {BuiltinCommand} from '@yarn-skein/core/seams/builtinCommand';
import {Option} from 'clipanion';

/** A strict install fails before it writes the lockfile, so `yarn peers check` may have nothing to go by. */
export function addVerboseFlag(InstallCommand: BuiltinCommand): BuiltinCommand {
  return class extends InstallCommand {
    verbose = Option.Boolean(`--verbose`, false, {description: `Show every chain that leads to an unmet peer dependency`});
  };
}

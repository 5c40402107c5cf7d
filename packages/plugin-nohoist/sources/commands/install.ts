import type {BuiltinCommand} from '@yarn-skein/core/seams/builtinCommand';
import {Option} from 'clipanion';

export function addNohoistAllFlag(InstallCommand: BuiltinCommand): BuiltinCommand {
  return class extends InstallCommand {
    nohoistAll = Option.Boolean(`--nohoist-all`, false, {
      description: `Hoist nothing out of any workspace, to expose undeclared dependencies`,
    });
  };
}

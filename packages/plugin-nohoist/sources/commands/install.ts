import type {BuiltinCommand} from '@yarn-skein/core/seams/builtinCommand';
import type {CommandContext} from '@yarnpkg/core';
import {type Command, type CommandClass, Option} from 'clipanion';

import {flags} from '../request';

interface ConcreteCommand extends Command<CommandContext> {
  execute(): Promise<number>;
}

export function addNohoistAllFlag(InstallCommand: BuiltinCommand): CommandClass<CommandContext> {
  return class extends (InstallCommand as new () => ConcreteCommand) {
    nohoistAll = Option.Boolean(`--nohoist-all`, false, {description: `Hoist nothing out of any workspace, to expose undeclared dependencies`});

    async execute(): Promise<number> {
      flags.nohoistAll = this.nohoistAll;

      try {
        return await super.execute();
      } finally {
        flags.nohoistAll = false;
      }
    }
  };
}

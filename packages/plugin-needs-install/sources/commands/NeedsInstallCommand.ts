import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import type {CommandClass} from 'clipanion';

import {usage} from './usage';

export class NeedsInstallCommand extends CommandGroup {
  static paths = [[`needs-install`], [`assert-consistent`], [`skein`, `needs-install`], [`skein`, `assert-consistent`]];

  static usage = usage;

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    return [(await import(`./check`)).VerdictCommand];
  }
}

import {SkeinError} from '@yarn-skein/core/errors';
import type {FocusSelection} from '@yarn-skein/core/install/focus';
import {type CommandContext, structUtils} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

import {withSaveOrder} from '../cache/saveOrder';
import {openStore} from '../cache/stores/openStore';

import {VariantSubcommand} from './VariantSubcommand';

function listFocusArguments({workspaces, production}: FocusSelection): Array<string> {
  const names = workspaces?.map(({anchoredLocator}) => structUtils.stringifyIdent(anchoredLocator)) ?? [`--all`];
  return [`workspaces`, `focus`, ...names, ...production ? [`--production`] : []];
}

/** @param runYarn Runs one of Yarn's own commands, which a subcommand's parser doesn't know. */
export function makeSaveCommand(runYarn: (args: Array<string>) => Promise<number>): CommandClass<CommandContext> {
  return class SaveCommand extends VariantSubcommand {
    static paths = [[`install-cache`, `save`]];

    static usage = Command.Usage({
      description: `install from nothing, and save the tree`,
      details: `
        Removes every installed package, with any edits to it, and then installs and builds them all. The tree replaces
        the archive that the cache has under this key. Exits with 1 if nothing was saved.
      `,
      examples: [
        [`Save the tree of \`yarn install\``, `$0 install-cache save`],
        [`Save the tree of \`yarn workspaces focus api --production\``, `$0 install-cache save --focus api --production`],
      ],
    });

    async execute(): Promise<number> {
      const {configuration} = this.project;
      const {selection, mode} = this.parseVariant();

      if (selection !== null && mode !== undefined)
        throw new SkeinError(`--mode can't be combined with --focus or --production, as "yarn workspaces focus" has no modes.`);

      // A wrong setting should stop the command before it has removed anything.
      openStore(configuration);

      if (configuration.get(`installCacheReadOnly`))
        throw new SkeinError(`The cache is read-only here. Turn installCacheReadOnly off to save to it.`);

      const args = selection === null ? [`install`, ...mode ? [`--mode=${mode}`] : []] : listFocusArguments(selection);
      const {exitCode, isSaved} = await withSaveOrder(() => runYarn(args));

      if (!isSaved)
        throw new SkeinError(`Nothing was saved to the install cache.`);

      return exitCode;
    }
  };
}

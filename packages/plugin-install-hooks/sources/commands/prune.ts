import {parsePruneFlags} from '@yarn-skein/core/cache/prune';
import {SkeinError} from '@yarn-skein/core/errors';
import {Command, Option} from 'clipanion';

import {FolderSubcommand} from './FolderSubcommand';

export class PruneTreesCommand extends FolderSubcommand {
  static paths = [[`install-cache`, `prune`]];

  static usage = Command.Usage({
    description: `remove archives from a folder cache`,
    details: `
      Removes the least recently used archives until the rest fit in \`installCacheMaxSize\`, as each save also does.
      Other files in the folder are left alone.
    `,
    examples: [
      [`Keep one gigabyte`, `$0 install-cache prune --max-size 1GB`],
      [`Remove what has gone unused for a month`, `$0 install-cache prune --max-days 30`],
      [`Empty the cache`, `$0 install-cache prune --all`],
    ],
  });

  all = Option.Boolean(`--all`, false, {description: `Remove every archive`});
  maxSize = Option.String(`--max-size`, {description: `The size to fit in, such as 500MB`});
  maxDays = Option.String(`--max-days`, {description: `Also remove the archives that haven't been used for this many days`});

  async execute(): Promise<number> {
    const store = this.openFolder();

    if (this.project.configuration.get(`installCacheReadOnly`))
      throw new SkeinError(`The cache is read-only here. Turn installCacheReadOnly off to prune it.`);

    const {all, maxSize, maxDays} = this;
    const removed = store.prune(parsePruneFlags({all, maxSize, maxDays}, store.maxSize));

    return this.print(removed, `Removed ${this.formatTotal(removed)}. Kept ${this.formatTotal(store.list())}.\n`);
  }
}

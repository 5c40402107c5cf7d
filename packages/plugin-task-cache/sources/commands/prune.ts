import {parsePruneFlags} from '@yarn-skein/core/cache/prune';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import {Command, Option} from 'clipanion';

import {isEntryKey} from '../store/format';
import {LocalStore} from '../store/LocalStore';

import {StoreSubcommand} from './StoreSubcommand';

export class PruneCommand extends StoreSubcommand {
  static paths = [[`task-cache`, `prune`]];

  static usage = Command.Usage({
    description: `remove entries from the task cache`,
    details: `Removes what was used least recently until the rest fits in \`taskCacheMaxSize\`, as each run that saves also does.`,
    examples: [
      [`Keep one gigabyte`, `$0 task-cache prune --max-size 1GB`],
      [`Remove what has gone unused for a week`, `$0 task-cache prune --max-days 7`],
      [`Empty the cache`, `$0 task-cache prune --all`],
    ],
  });

  all = Option.Boolean(`--all`, false, {description: `Remove every entry`});
  maxSize = Option.String(`--max-size`, {description: `The size to fit in, such as 500MB`});
  maxDays = Option.String(`--max-days`, {description: `Also remove the entries that haven't been used for this many days`});

  async execute(): Promise<number> {
    const store = new LocalStore(this.configuration);

    const {all, maxSize, maxDays} = this;
    const removed = store.prune(parsePruneFlags({all, maxSize, maxDays}, store.maxSize));

    const text = `Removed ${this.formatTotal(removed)}. Kept ${this.formatTotal(store.list())}.\n`;

    this.context.stdout.write(this.json ? formatJsonLines(removed.filter(({key}) => isEntryKey(key))) : text);
    return 0;
  }
}

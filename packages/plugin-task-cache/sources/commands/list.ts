import {formatSize} from '@yarn-skein/core/cache/sizes';
import {formatDuration} from '@yarn-skein/core/output/formatDuration';
import {formatTable} from '@yarn-skein/core/output/table';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import {Command} from 'clipanion';

import {decodeEntry, type CacheEntry, isEntryKey, makeArchiveKey} from '../store/format';
import {LocalStore} from '../store/LocalStore';

import {StoreSubcommand} from './StoreSubcommand';

function tryRead(store: LocalStore, key: string): CacheEntry | null {
  try {
    return decodeEntry(key, store.peek(key)!);
  } catch {
    return null;
  }
}

export class ListCommand extends StoreSubcommand {
  static paths = [[`task-cache`, `list`]];

  static usage = Command.Usage({
    description: `list the entries of the task cache`,
    details: `The most recently used come first, each with its step, its size and the time that the step took.`,
    examples: [[`List the entries`, `$0 task-cache list`]],
  });

  async execute(): Promise<number> {
    const store = new LocalStore(this.configuration);

    const files = store.list();
    const sizes = new Map(files.map(({key, size}) => [key, size]));

    const entries = files.filter(({key}) => isEntryKey(key)).map(({key, lastUsed}) => {
      const {step = null, results = []} = tryRead(store, key) ?? {};

      const keys = new Set([key, ...results.map(({outputs}) => makeArchiveKey(outputs))]);
      const size = [...keys].reduce((total, each) => total + (sizes.get(each) ?? 0), 0);

      return {key, step, size, duration: results[0]?.duration ?? null, lastUsed};
    });

    const table = formatTable(entries.map(({key, step, size, duration, lastUsed}) => [
      key.slice(0, 12),
      step ?? `(unreadable)`,
      formatSize(this.configuration, size),
      duration === null ? `` : `took ${formatDuration(duration)}`,
      `used ${formatDuration(Math.max(0, Date.now() - lastUsed.getTime()))} ago`,
    ]));

    const total = `${this.formatTotal(files)} of at most ${formatSize(this.configuration, store.maxSize)}, in ${store.label}\n`;

    this.context.stdout.write(this.json ? formatJsonLines(entries) : table + total);
    return 0;
  }
}

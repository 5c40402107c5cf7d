import {formatSize} from '@yarn-skein/core/cache/sizes';
import {formatDuration} from '@yarn-skein/core/output/formatDuration';
import {formatTable} from '@yarn-skein/core/output/table';
import {Command} from 'clipanion';

import {getCacheKey} from '../cache/key';

import {FolderSubcommand} from './FolderSubcommand';

export class ListTreesCommand extends FolderSubcommand {
  static paths = [[`install-cache`, `list`]];

  static usage = Command.Usage({
    description: `list the archives of a folder cache`,
    details: `The most recently used come first. The one that \`yarn install\` would restore here is marked.`,
    examples: [[`List the archives`, `$0 install-cache list`]],
  });

  async execute(): Promise<number> {
    const store = this.openFolder();
    const currentKey = await getCacheKey(this.project, {focus: null, mode: undefined});
    const archives = store.list().map(archive => ({...archive, current: archive.key === currentKey}));

    const table = formatTable(archives.map(({key, size, lastUsed, current}) => {
      const age = formatDuration(Math.max(0, Date.now() - lastUsed.getTime()));
      return [key.slice(0, 16), formatSize(this.configuration, size), `used ${age} ago`, current ? `this project` : ``];
    }));

    const limit = formatSize(this.configuration, store.maxSize);
    return this.print(archives, `${table}${this.formatTotal(archives)} of at most ${limit}, in ${store.label}\n`);
  }
}

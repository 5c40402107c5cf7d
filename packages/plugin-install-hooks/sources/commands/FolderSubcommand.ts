import {formatTotalSize} from '@yarn-skein/core/cache/sizes';
import {FolderStore, type StoredArchive} from '@yarn-skein/core/cache/stores/FolderStore';
import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {SkeinError} from '@yarn-skein/core/errors';
import {formatCount, formatJsonLines} from '@yarn-skein/core/output/text';
import {Option} from 'clipanion';

import {openStore} from '../cache/stores/openStore';

/** What the commands that manage a folder cache share. */
export abstract class FolderSubcommand extends Subcommand {
  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each archive`});

  protected openFolder(): FolderStore {
    const store = openStore(this.project.configuration);
    if (!(store instanceof FolderStore))
      throw new SkeinError(`Only a folder cache can be listed or pruned. The server at ${store.label} expires its archives itself.`);

    return store;
  }

  protected formatTotal(archives: Array<StoredArchive>): string {
    return `${formatCount(archives.length, `archive`)}, ${formatTotalSize(this.configuration, archives)}`;
  }

  protected print(archives: Array<StoredArchive>, text: string): number {
    this.context.stdout.write(this.json ? formatJsonLines(archives) : text);
    return 0;
  }
}

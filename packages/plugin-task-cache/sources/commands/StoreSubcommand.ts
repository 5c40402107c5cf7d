import {formatTotalSize} from '@yarn-skein/core/cache/sizes';
import type {StoredArchive} from '@yarn-skein/core/cache/stores/FolderStore';
import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {formatCount} from '@yarn-skein/core/output/text';
import {Option} from 'clipanion';

import {isEntryKey} from '../store/format';

/** What the commands that manage the folder share. */
export abstract class StoreSubcommand extends Subcommand {
  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each entry`});

  /** Entries are counted, and their archives add to the size. */
  protected formatTotal(files: Array<StoredArchive>): string {
    const count = files.filter(({key}) => isEntryKey(key)).length;
    return `${formatCount(count, `entry`, `entries`)}, ${formatTotalSize(this.configuration, files)}`;
  }
}

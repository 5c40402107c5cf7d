import type {StoredArchive} from '@yarn-skein/core/cache/stores/FolderStore';
import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {formatCount} from '@yarn-skein/core/output/text';
import {formatUtils} from '@yarnpkg/core';
import {Option} from 'clipanion';

import {isEntryKey} from '../store/format';

/** What the commands that manage the folder share. */
export abstract class StoreSubcommand extends Subcommand {
  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each entry`});

  protected formatSize(size: number): string {
    return formatUtils.pretty(this.configuration, size, formatUtils.Type.SIZE);
  }

  /** Entries are counted, and their archives add to the size. */
  protected formatTotal(files: Array<StoredArchive>): string {
    const count = files.filter(({key}) => isEntryKey(key)).length;
    return `${formatCount(count, `entry`, `entries`)}, ${this.formatSize(files.reduce((total, {size}) => total + size, 0))}`;
  }
}

import {areNested} from '@yarn-skein/core/files/names';

import {countEndedScripts} from '../scriptCount';

/** Keeps what was read from the project's files until a script ends, since any script may have written anywhere. */
export class Memory {
  private readonly items = new Map<string, {folders: Array<string>, value: unknown}>();
  private scriptCount = countEndedScripts();

  /** @param folders The names that `read` looks at or into. */
  remember<T>(id: string, folders: Array<string>, read: () => T): T {
    this.expire();

    let item = this.items.get(id);

    if (item === undefined) {
      item = {folders, value: read()};
      this.items.set(id, item);
    }

    return item.value as T;
  }

  /** Undefined if nothing was remembered under the id, or it has been forgotten. */
  recall<T>(id: string): T | undefined {
    this.expire();
    return this.items.get(id)?.value as T | undefined;
  }

  /** For when the cache itself has changed something in these folders. */
  forget(changedFolders: Array<string>): void {
    for (const [id, {folders}] of this.items)
      if (folders.some(folder => changedFolders.some(changed => areNested(folder, changed))))
        this.items.delete(id);
  }

  private expire(): void {
    if (this.scriptCount !== countEndedScripts()) {
      this.scriptCount = countEndedScripts();
      this.items.clear();
    }
  }
}

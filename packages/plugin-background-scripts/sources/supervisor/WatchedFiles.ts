import {Watcher} from '@yarn-skein/core/watch/Watcher';

import {Deferred} from './Deferred';

/** The files whose changes restart a script. */
export class WatchedFiles {
  private watcher: Watcher | null = null;
  private folder: string | null = null;
  private change = new Deferred<string>();

  constructor(private readonly globs: Array<string>, private readonly onError: (error: Error) => void) {}

  get isEmpty(): boolean {
    return this.globs.length === 0;
  }

  /** Resolves with the names of what has changed since the last `reset`, worded for the log. */
  get changed(): Promise<string> {
    return this.change.promise;
  }

  reset(): void {
    this.change = new Deferred();
  }

  /** Starts watching from a folder, unless that is being done already. */
  watchFrom(folder: string): void {
    if (folder === this.folder || this.isEmpty)
      return;

    this.close();
    this.folder = folder;

    this.watcher = new Watcher({
      folder,
      globs: this.globs,
      onError: this.onError,
      onChange: ([first, ...others]) => this.change.resolve(others.length === 0 ? first : `${first} and ${others.length} more`),
    });
  }

  close(): void {
    this.watcher?.close();
  }
}

import {Watcher} from '@yarn-skein/core/watch/Watcher';
import type {NativePath} from '@yarnpkg/fslib';

/** Tools write to these all the time. The watcher waits for a quiet moment before it reports, and would never find one. */
const BUSY = [`**/*.log`, `**/.{cache,next,nuxt,svelte-kit,turbo}`];

const PROJECT_GLOBS = [`**`, `**/.*`, `**/.*/**/.*`, ...BUSY.map(glob => `!${glob}`)];

/** Tells when it's worth looking at the files again. It says nothing about what has to run. */
export class Prompter {
  private readonly watcher: Watcher;
  private extraWatcher: Watcher | null = null;
  private extraGlobs = ``;
  private changes = new Set<string>();
  private isPrompted = false;
  private wake = (): void => {};

  constructor(private readonly root: NativePath, private readonly onError: (error: Error) => void) {
    this.watcher = this.watch(PROJECT_GLOBS);
  }

  /** Replaces the paths that are watched besides the project's usual files. */
  watchToo(globs: Array<string>): void {
    const text = [...new Set(globs)].sort().join(`\n`);
    if (text === this.extraGlobs)
      return;

    const previous = this.extraWatcher;

    this.extraWatcher = this.watch(globs);
    this.extraGlobs = text;
    previous?.close();

    // One of them may have changed before it was watched.
    this.prompt();
  }

  prompt(): void {
    this.isPrompted = true;
    this.wake();
  }

  /** Resolves with the files that have had events since the last call. */
  async next(): Promise<Set<string>> {
    while (!this.isPrompted)
      await new Promise<void>(resolve => this.wake = resolve);

    const {changes} = this;

    this.changes = new Set();
    this.isPrompted = false;

    return changes;
  }

  close(): void {
    this.watcher.close();
    this.extraWatcher?.close();
  }

  private watch(globs: Array<string>): Watcher {
    const onChange = (files: Array<string>): void => {
      files.forEach(file => this.changes.add(file));
      this.prompt();
    };

    return new Watcher({folder: this.root, globs, onChange, onError: this.onError});
  }
}

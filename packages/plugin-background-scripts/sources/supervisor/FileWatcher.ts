import {type FSWatcher, watch} from 'chokidar';
import micromatch from 'micromatch';
import path from 'path';

import {Deferred} from './Deferred';

/** Saving, or switching branches, changes many files at once. */
const QUIET_PERIOD = 150;

const SKIPPED_FOLDERS = [`node_modules`, `.git`, `.yarn`];

function isInside(parent: string, child: string): boolean {
  return child === parent || child.startsWith(parent + path.sep);
}

/** Makes a glob relative. Parentheses that aren't an extglob's are part of a name, as in Next.js's `app/(shop)`. */
function normalizeGlob(folder: string, glob: string): string {
  const relative = path.isAbsolute(glob) ? path.relative(folder, glob).replaceAll(path.sep, `/`) || `.` : glob;
  return relative.replace(/(?<![@!?+*\\])\\?\(([^()|\\]*)\\?\)/g, `[(]$1[)]`);
}

/** Watches the files that match globs, including those in folders that don't exist yet. */
export class FileWatcher {
  private watcher: FSWatcher | null = null;
  private folder: string | null = null;
  private timer: NodeJS.Timeout | undefined;
  private change = new Deferred<void>();

  constructor(private readonly globs: Array<string>, private readonly onError: (error: Error) => void) {}

  /** Resolves once something has changed since the last `reset`. */
  get changed(): Promise<void> {
    return this.change.promise;
  }

  reset(): void {
    this.change = new Deferred();
  }

  /** Starts watching from a folder, unless that is being done already. */
  async watchFrom(folder: string): Promise<void> {
    if (folder === this.folder)
      return;

    this.folder = folder;
    await this.watcher?.close();

    // A plain folder's name stands for all that is in it.
    const expand = (glob: string): Array<string> => [glob, `${glob}/**`].map(pattern => path.posix.normalize(pattern));
    const included = this.globs.filter(glob => !glob.startsWith(`!`)).map(glob => normalizeGlob(folder, glob));
    const excluded = this.globs.filter(glob => glob.startsWith(`!`)).flatMap(glob => expand(normalizeGlob(folder, glob.slice(1))));

    const matches = (file: string, globs: Array<string>, dot: boolean): boolean => micromatch.isMatch(path.relative(folder, file).replaceAll(path.sep, `/`) || `.`, globs, {dot});
    const bases = included.map(glob => path.resolve(folder, micromatch.scan(glob).base));

    const ignored = (file: string): boolean => {
      const native = path.resolve(file);
      const isWanted = (base: string): boolean => isInside(base, native) && !path.relative(base, native).split(path.sep).some(name => SKIPPED_FOLDERS.includes(name));

      return !bases.some(base => isInside(native, base) || isWanted(base)) || matches(native, excluded, true);
    };

    const watcher = this.watcher = watch([folder, ...bases.filter(base => !isInside(folder, base))], {ignored, ignoreInitial: true});

    watcher.on(`error`, error => this.onError(error as Error)).on(`all`, (event, file) => {
      if (event.endsWith(`Dir`) || !matches(file, included.flatMap(expand), false))
        return;

      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.change.resolve(), QUIET_PERIOD);
    });

    await new Promise<void>(resolve => watcher.once(`ready`, resolve));
  }

  async close(): Promise<void> {
    clearTimeout(this.timer);
    await this.watcher?.close();
  }
}

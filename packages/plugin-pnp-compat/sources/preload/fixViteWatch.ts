import type {Dirent} from 'fs';

import type {FixHost} from './host';

type ReaddirCallback = (error: Error | null, entries?: Array<string | Dirent>) => void;

/**
 * Vite, and so Vitest, watches what it finds by crawling its root, and no listing has the virtual
 * folders. This lists the way down to each virtual workspace. It does so for Vite's watcher alone,
 * as any other crawler would find each test or source file twice.
 *
 * Vite bundles its watcher together with its other crawlers, and only the name of a private method
 * tells them apart. A later Vite may rename that, so the fix warns if Vite watches without its help.
 */
export function fixViteWatch({fs, path, virtualFolder, listVirtualFolders}: FixHost): void {
  const readdir = fs.readdir as (...args: Array<unknown>) => void;
  const top = path.dirname(virtualFolder);

  let isWatcherKnown = false;
  let hasWarned = false;

  /** The names and files of the nearest calls that Vite's own code makes. */
  const listViteFrames = (): Array<string> => {
    const {stackTraceLimit, prepareStackTrace} = Error;
    Object.assign(Error, {stackTraceLimit: 10, prepareStackTrace: undefined});

    const {stack} = new Error();
    Object.assign(Error, {stackTraceLimit, prepareStackTrace});

    return (stack ?? ``).split(`\n`).filter(frame => /[\\/](?:rolldown-)?vite[\\/]dist[\\/]/.test(frame));
  };

  const isViteWatcher = (): boolean => {
    const isWatcher = listViteFrames().some(frame => /\b_exploreDir\b/.test(frame));
    isWatcherKnown ||= isWatcher;

    return isWatcher;
  };

  // Vite lists each folder before it watches it. If no listing has been recognized by then, the fix has missed it.
  const warnIfMissed = (location: unknown): void => {
    if (isWatcherKnown || hasWarned || typeof location !== `string` || path.resolve(location) !== top)
      return;
    if (listViteFrames().length === 0 || listVirtualFolders().length === 0)
      return;

    hasWarned = true;
    process.stderr.write(
      `Skein: pnpWatchFix doesn't recognize the watcher of this version of Vite, ` +
      `so Vite may miss edits to workspaces that have peer dependencies. Restart it after such an edit, or upgrade Skein.\n`,
    );
  };

  for (const name of [`watch`, `watchFile`] as const) {
    const watch = fs[name] as (...args: Array<unknown>) => unknown;

    Object.assign(fs, {
      [name](location: unknown, ...rest: Array<unknown>) {
        warnIfMissed(location);
        return watch(location, ...rest);
      },
    });
  }

  /** The entries of a folder that lead to a virtual workspace. */
  const listSteps = (folder: string): Array<string> => {
    const below = listVirtualFolders().filter(location => location.startsWith(folder + path.sep));
    return [...new Set(below.map(location => location.slice(folder.length + 1).split(path.sep)[0]))];
  };

  const makeEntry = (name: string): Dirent => Object.assign(Object.create(fs.Dirent.prototype), {name, isDirectory: () => true});

  Object.assign(fs, {
    readdir(location: unknown, ...rest: Array<unknown>) {
      const folder = typeof location === `string` ? path.resolve(location) : ``;

      const steps = (folder === top || folder.startsWith(virtualFolder)) && isViteWatcher() ? listSteps(folder) : [];
      if (steps.length === 0)
        return readdir(location, ...rest);

      const [options, callback] = rest as [{withFileTypes?: boolean}, ReaddirCallback];
      const added = options.withFileTypes ? steps.map(makeEntry) : steps;

      if (folder === top)
        readdir(location, options, ((error, entries = []) => callback(error, [...entries, ...added])) satisfies ReaddirCallback);
      else
        process.nextTick(callback, null, added);
    },
  });
}

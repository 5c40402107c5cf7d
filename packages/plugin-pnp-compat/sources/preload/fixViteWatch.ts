import type {Dirent} from 'fs';

import type {Host} from './host';

type Callback = (error: Error | null, entries?: Array<string | Dirent>) => void;

/**
 * Vite, and so Vitest, watches what it finds by crawling its root, and no listing has the virtual
 * folders. This lists the way down to each virtual workspace. It does so for Vite's watcher alone,
 * as any other crawler would find each test or source file twice.
 */
export function fixViteWatch({fs, path, virtualFolder, listVirtualFolders}: Host): void {
  const readdir = fs.readdir as (...args: Array<unknown>) => void;
  const top = path.dirname(virtualFolder);

  const isViteWatcher = (): boolean => {
    const {stackTraceLimit, prepareStackTrace} = Error;
    Object.assign(Error, {stackTraceLimit: 10, prepareStackTrace: undefined});

    const {stack} = new Error();
    Object.assign(Error, {stackTraceLimit, prepareStackTrace});

    return /\b_exploreDir\b.*[\\/](?:rolldown-)?vite[\\/]dist[\\/]/.test(stack ?? ``);
  };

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

      const [options, callback] = rest as [{withFileTypes?: boolean}, Callback];
      const added = options.withFileTypes ? steps.map(makeEntry) : steps;

      if (folder === top)
        readdir(location, options, ((error, entries = []) => callback(error, [...entries, ...added])) satisfies Callback);
      else
        process.nextTick(callback, null, added);
    },
  });
}

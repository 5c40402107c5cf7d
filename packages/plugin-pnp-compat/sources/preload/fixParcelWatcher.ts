import type {FixHost} from './host';

type ParcelEvents = Array<{path: string}>;
type ParcelListener = (error: Error | null, events?: ParcelEvents) => void;
type ParcelOptions = {ignorePaths?: Array<string>, ignoreGlobs?: Array<string>} | undefined;

interface ParcelBinding {
  subscribe(folder: string, listener: ParcelListener, options: ParcelOptions): Promise<void>;
  unsubscribe(folder: string, listener: ParcelListener, options: ParcelOptions): Promise<void>;
  writeSnapshot(folder: string, snapshot: string, options: ParcelOptions): Promise<void>;
  getEventsSince(folder: string, snapshot: string, options: ParcelOptions): Promise<ParcelEvents>;
}

/**
 * `@parcel/watcher` is native, and only knows real paths. It's given those, and an event is reported
 * under each path that the file has in the folder that was asked about.
 */
export function fixParcelWatcher({path, toReal, listVirtualFolders}: FixHost): void {
  const isInside = (file: string, folder: string): boolean => file === folder || file.startsWith(path.join(folder, path.sep));

  const toRealOptions = (options: ParcelOptions): ParcelOptions => {
    return options?.ignorePaths ? {...options, ignorePaths: options.ignorePaths.map(toReal)} : options;
  };

  const makeTranslator = (folder: string, options: ParcelOptions): (events: ParcelEvents) => ParcelEvents => {
    const virtualFolders = listVirtualFolders().filter(alias => alias !== folder && isInside(alias, folder));
    const aliases = [folder, ...virtualFolders].map(alias => ({alias, real: toReal(alias)}));

    const ignoredGlobs = options?.ignoreGlobs?.map(source => new RegExp(source)) ?? [];
    const isIgnored = (file: string): boolean => {
      const isIgnoredByPath = options?.ignorePaths?.some(ignored => isInside(file, ignored));
      return isIgnoredByPath || ignoredGlobs.some(glob => glob.test(path.relative(folder, file)));
    };

    return events => events.flatMap(event => {
      const holders = aliases.filter(({real}) => isInside(event.path, real));
      const paths = holders.map(({alias, real}) => alias + event.path.slice(real.length));

      return paths.length === 0 ? event : paths.filter(file => !isIgnored(file)).map(file => ({...event, path: file}));
    });
  };

  const wrap = (binding: ParcelBinding): ParcelBinding => {
    // The binding tells subscriptions apart by their folder and listener.
    const translated = new WeakMap<ParcelListener, Map<string, ParcelListener>>();

    return {
      ...binding,
      subscribe(folder, listener, options) {
        const byFolder = translated.get(listener) ?? new Map<string, ParcelListener>();
        const translate = makeTranslator(folder, options);

        if (typeof listener === `function` && !byFolder.has(folder))
          translated.set(listener, byFolder.set(folder, (error, events) => listener(error, events && translate(events))));

        return binding.subscribe(toReal(folder), byFolder.get(folder) ?? listener, toRealOptions(options));
      },
      unsubscribe(folder, listener, options) {
        return binding.unsubscribe(toReal(folder), translated.get(listener)?.get(folder) ?? listener, toRealOptions(options));
      },
      writeSnapshot(folder, snapshot, options) {
        return binding.writeSnapshot(toReal(folder), toReal(snapshot), toRealOptions(options));
      },
      getEventsSince(folder, snapshot, options) {
        return binding.getEventsSince(toReal(folder), toReal(snapshot), toRealOptions(options)).then(makeTranslator(folder, options));
      },
    };
  };

  const {dlopen} = process;

  process.dlopen = (module, filename, ...rest) => {
    dlopen.call(process, module, filename, ...rest);

    if (/[\\/]@parcel[\\/]watcher[\\/-]/.test(filename))
      Object.assign(module, {exports: wrap((module as {exports: ParcelBinding}).exports)});
  };
}

import type {Host} from './host';

type Events = Array<{path: string}>;
type Listener = (error: Error | null, events?: Events) => void;
type Options = {ignorePaths?: Array<string>, ignoreGlobs?: Array<string>} | undefined;

interface Binding {
  subscribe(folder: string, listener: Listener, options: Options): Promise<void>;
  unsubscribe(folder: string, listener: Listener, options: Options): Promise<void>;
  writeSnapshot(folder: string, snapshot: string, options: Options): Promise<void>;
  getEventsSince(folder: string, snapshot: string, options: Options): Promise<Events>;
}

/**
 * `@parcel/watcher` is native, and only knows real paths. It's given those, and an event is reported
 * under each path that the file has in the folder that was asked about.
 */
export function fixParcelWatcher({path, toReal, listVirtualFolders}: Host): void {
  const isInside = (file: string, folder: string): boolean => file === folder || file.startsWith(path.join(folder, path.sep));

  const toRealOptions = (options: Options): Options => options?.ignorePaths ? {...options, ignorePaths: options.ignorePaths.map(toReal)} : options;

  const makeTranslator = (folder: string, options: Options): (events: Events) => Events => {
    const aliases = [folder, ...listVirtualFolders().filter(alias => alias !== folder && isInside(alias, folder))].map(alias => [alias, toReal(alias)]);

    const ignoredGlobs = options?.ignoreGlobs?.map(source => new RegExp(source)) ?? [];
    const isIgnored = (file: string): boolean => {
      return options?.ignorePaths?.some(ignored => isInside(file, ignored)) || ignoredGlobs.some(glob => glob.test(path.relative(folder, file)));
    };

    return events => events.flatMap(event => {
      const paths = aliases.filter(([, real]) => isInside(event.path, real)).map(([alias, real]) => alias + event.path.slice(real.length));
      return paths.length === 0 ? event : paths.filter(file => !isIgnored(file)).map(file => ({...event, path: file}));
    });
  };

  const wrap = (binding: Binding): Binding => {
    // The binding tells subscriptions apart by their folder and listener.
    const translated = new WeakMap<Listener, Map<string, Listener>>();

    return {
      ...binding,
      subscribe(folder, listener, options) {
        const byFolder = translated.get(listener) ?? new Map<string, Listener>();
        const translate = makeTranslator(folder, options);

        if (typeof listener === `function` && !byFolder.has(folder))
          translated.set(listener, byFolder.set(folder, (error, events) => listener(error, events && translate(events))));

        return binding.subscribe(toReal(folder), byFolder.get(folder) ?? listener, toRealOptions(options));
      },
      unsubscribe: (folder, listener, options) => binding.unsubscribe(toReal(folder), translated.get(listener)?.get(folder) ?? listener, toRealOptions(options)),
      writeSnapshot: (folder, snapshot, options) => binding.writeSnapshot(toReal(folder), toReal(snapshot), toRealOptions(options)),
      getEventsSince: (folder, snapshot, options) => binding.getEventsSince(toReal(folder), toReal(snapshot), toRealOptions(options)).then(makeTranslator(folder, options)),
    };
  };

  const {dlopen} = process;

  process.dlopen = (module, filename, ...rest) => {
    dlopen.call(process, module, filename, ...rest);

    if (/[\\/]@parcel[\\/]watcher[\\/-]/.test(filename))
      Object.assign(module, {exports: wrap((module as {exports: Binding}).exports)});
  };
}

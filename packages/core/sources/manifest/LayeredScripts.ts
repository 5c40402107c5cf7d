/** Yarn looks these up during an install, which must never evaluate a scripts file. */
export const INSTALL_SCRIPTS = new Set([`preinstall`, `install`, `postinstall`]);

/** How `yarn run` lists a script. */
export interface ScriptListing {
  /** The script as the user wrote it. */
  text: string;
  description: string | null;
  hidden: boolean;
  /** The text is only Skein's way to start it, so a description may take its place. */
  isGenerated?: boolean;
}

/** Commands by their scripts' names. */
export type ScriptLayer = Pick<Map<string, string>, `get` | `has` | `keys`>;

export interface ScriptSource {
  /** The key of the `scripts` field that names the source, and so is no script. */
  key: string | null;
  /** Called when a lookup can't be answered otherwise. It may throw. */
  load(): ScriptLayer;
  /** The loaded scripts that listings and globs see. */
  listNames?(): Iterable<string>;
  describe?(name: string): ScriptListing;
}

/** Stands in for `manifest.scripts`. What package.json declares wins over what is imported, and that over what is added. */
export class LayeredScripts extends Map<string, string> {
  readonly added = new Map<string, string>();
  /** The descriptions of the added scripts. Only `describeAddedScript` sets them, as an older Skein's objects lack this field. */
  descriptions?: Map<string, string>;
  source: ScriptSource | null = null;

  /** @param declared What Yarn read from package.json, and will write back. */
  constructor(public declared: Map<string, string>) {
    super();
  }

  get size(): number {
    return this.listNames().size;
  }

  getLayer(name: string): ScriptLayer | undefined {
    if (name !== this.source?.key && this.declared.has(name))
      return this.declared;

    const imported = INSTALL_SCRIPTS.has(name) ? undefined : this.source?.load();
    if (imported?.has(name))
      return imported;

    return this.added.has(name) ? this.added : undefined;
  }

  get(name: string): string | undefined {
    return this.getLayer(name)?.get(name);
  }

  has(name: string): boolean {
    return this.getLayer(name) !== undefined;
  }

  set(name: string, command: string): this {
    this.declared.set(name, command);
    return this;
  }

  delete(name: string): boolean {
    return this.declared.delete(name);
  }

  clear(): void {
    this.declared.clear();
  }

  keys(): MapIterator<string> {
    return this.listNames().values();
  }

  values(): MapIterator<string> {
    return this.merge().values();
  }

  entries(): MapIterator<[string, string]> {
    return this.merge().entries();
  }

  [Symbol.iterator](): MapIterator<[string, string]> {
    return this.entries();
  }

  forEach(callback: (command: string, name: string, map: Map<string, string>) => void): void {
    this.merge().forEach(callback);
  }

  private listNames(): Set<string> {
    const imported = this.source?.listNames?.() ?? this.source?.load().keys() ?? [];
    return new Set([...this.declared.keys(), ...imported, ...this.added.keys()].filter(name => this.has(name)));
  }

  private merge(): Map<string, string> {
    return new Map([...this.listNames()].map(name => [name, this.get(name)!]));
  }
}

/** Gives `yarn run` a description to list an added script by. It takes a field's raw value, and ignores all but text. */
export function describeAddedScript(layers: LayeredScripts, name: string, description: unknown): void {
  if (typeof description === `string` && description !== ``)
    (layers.descriptions ??= new Map()).set(name, description);
}

/** For Skein's own checks, such as whether a script hides one of its commands. A broken scripts file mustn't make those fail. */
export function hasScriptIfLoadable(scripts: Map<string, string>, name: string): boolean {
  try {
    return scripts.has(name);
  } catch {
    return false;
  }
}

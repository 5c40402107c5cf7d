/** The package that a specifier names. Null for a path, a URL, `node:…` or `#…`. */
export function getPackageName(specifier: string): string | null {
  return /^((?:@[\w.~-]+\/)?[\w~-][\w.~-]*)(?:\/|$)/.exec(specifier)?.[1] ?? null;
}

/** The name that a package is imported under. It only differs for those of DefinitelyTyped. */
export function getImportName(name: string): string {
  return name.replace(/^@types\/(.*)__/, `@$1/`).replace(/^@types\//, ``);
}

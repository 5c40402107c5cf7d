/** The name that DefinitelyTyped would give to the types of a package. */
export function getTypesName(name: string): string {
  return `@types/${name.replace(/^@(.*)\//, `$1__`)}`;
}

/** A range as people write it in package.json: `npm:` only stays for an alias. */
export function toWrittenRange(range: string): string {
  return range.replace(/^npm:(?!.*@)/, ``);
}

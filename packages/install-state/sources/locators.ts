/** `name@reference`, or `name@range`, as the lockfile writes them. */
export function splitLocator(locator: string): {name: string, reference: string} {
  const separator = locator.indexOf(`@`, 1);
  if (separator < 0)
    return {name: locator, reference: ``};

  return {name: locator.slice(0, separator), reference: locator.slice(separator + 1)};
}

export interface Reference {
  protocol: string;
  /** What comes before a `#`: a path, or the package that is patched. */
  source: string;
  selector: string;
  /** The package that a relative path starts from. */
  parent: string | null;
}

/** `protocol:source#selector::parameters`, of which only the source is needed. */
const REFERENCE = /^(?:([^#:]*):)?((?:(?!::)[^#])*)(?:#((?:(?!::).)*))?(?:::(.*))?$/s;

export function parseReference(reference: string): Reference {
  const [, protocol = ``, source, selector = ``, parameters] = REFERENCE.exec(reference)!;
  const decode = (text: string): string => text.replace(/%(25|3A|23)/gi, decodeURIComponent);

  return {protocol, source: decode(source), selector: decode(selector), parent: new URLSearchParams(parameters).get(`locator`)};
}

/** The package that a linker's entry stands for, without its peers' context or a patch that Yarn adds by itself. */
export function getPlainLocator(locator: string): string {
  const real = locator.replace(/@virtual:[^#]+#/, `@`);
  const {protocol, source, selector} = parseReference(splitLocator(real).reference);

  return protocol === `patch` && /builtin<[^>]+>$/.test(selector) ? source : real;
}

/** Null for a package that is no workspace. */
export function getWorkspaceFolder(locator: string): string | null {
  return /^workspace:(.*)$/s.exec(splitLocator(locator).reference)?.[1] ?? null;
}

/** Whether a package is only linked to, and so is never copied or built. */
export function isLinkLocator(locator: string): boolean {
  return /^(workspace|link|portal):/.test(splitLocator(locator).reference);
}

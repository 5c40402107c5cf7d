const SHOWN_ITEMS = 3;

export interface Verbosity {
  isVerbose: boolean;
}

/** The first few of a list. A single one is never left out, since saying so takes as much room. */
export function shorten<T>(items: Array<T>, {isVerbose}: Verbosity): {shown: Array<T>, omitted: number} {
  const shown = isVerbose || items.length <= SHOWN_ITEMS + 1 ? items : items.slice(0, SHOWN_ITEMS);
  return {shown, omitted: items.length - shown.length};
}

/** `a`, `a and b`, or `a, b, c and 5 more`. */
export function formatShortList(items: Iterable<string>, verbosity: Verbosity): string {
  const {shown, omitted} = shorten([...new Set(items)], verbosity);
  const parts = omitted > 0 ? [...shown, `${omitted} more`] : shown;

  return parts.length > 1 ? `${parts.slice(0, -1).join(`, `)} and ${parts.at(-1)}` : parts[0];
}

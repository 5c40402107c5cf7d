/** Puts text in single quotes, so that both `sh` and Yarn's shell read it back as one literal word. */
export function quoteAlways(text: string): string {
  return `'${text.replaceAll(`'`, `'"'"'`)}'`;
}

/** The same, but a plain word stays as it is. */
export function quoteArgument(text: string): string {
  return /^[\w@%+:,./-][\w@%+:,./=-]*$/.test(text) ? text : quoteAlways(text);
}

/** Writes text so that Yarn's shell reads it back as one literal argument. */
export function quoteArgument(text: string): string {
  return /^[\w@%+:,./-][\w@%+:,./=-]*$/.test(text) ? text : `'${text.replaceAll(`'`, `'"'"'`)}'`;
}

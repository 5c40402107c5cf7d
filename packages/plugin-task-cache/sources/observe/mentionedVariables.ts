/** Finds the names of variables in the text of a project's modules, for the reads that the observer can't see. */

/** `process.env.NAME`, and `env.NAME` or `env['NAME']` of a copy. */
const PROPERTY_OF_ENV = /\benv(?:\??\.|(?:\?\.)?\[['"`])(\w+)/g;

/** `process.env` as a value of its own, as when it's copied, listed or destructured. */
const WHOLE_ENV = /\b(?:process|import\.meta)\.env\b(?!\s*(?:\??\.|\[['"`]))/;

const UPPER_CASE_WORD = /\b[A-Z][A-Z\d_]+\b/g;

/**
 * A module that takes the whole environment may look for any name that it spells in upper case. One that ends with `_`
 * is taken for a prefix, and comes back as a glob.
 */
export function listMentionedVariables(text: string): Array<string> {
  const properties = [...text.matchAll(PROPERTY_OF_ENV)].map(([, name]) => name);
  const words = WHOLE_ENV.test(text) ? text.match(UPPER_CASE_WORD) ?? [] : [];

  return [...properties, ...words.map(word => word.endsWith(`_`) ? `${word}*` : word)];
}

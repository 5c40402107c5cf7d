// The types view scans every declaration file that it copies, and a tokenizer would take longer than all the rest of its work.
// So this is one regular expression. It matches comments and strings too, so that nothing is found inside them.
import {getPackageName} from './packageNames';

export const STRING = String.raw`'[^'\n]*'|"[^"\n]*"`;
export const COMMENT_OR_TEMPLATE = String.raw`/\*[^]*?(?:\*/|$)|//.*|\x60[^\x60\n]*\x60`;

const KEYWORD = String.raw`\b(?:from|import|module)\s*`;
const REFERENCE = String.raw`///\s*<reference\s[^>\n]*?types\s*=\s*`;

/** Rules out `loader.require` and `$require`, but not `...require`. */
const NOT_A_MEMBER = String.raw`(?<!(?:[$#]|[^.]\.\s*)\w+)`;
const CALL = String.raw`\b(?:import|require)${NOT_A_MEMBER}\s*\(\s*(?=(?:${STRING})\s*[,)])`;

/** The groups are the text that makes a string a specifier, and that string; or else a string that is none. */
const SPECIFIER_OR_STRING = new RegExp(`(${KEYWORD}|${CALL}|${REFERENCE})(${STRING})|${COMMENT_OR_TEMPLATE}|(${STRING})`, `g`);

/**
 * - `static`: `import 'x'`, or `from 'x'`.
 * - `require`: `require('x')`.
 * - `dynamic`: `import('x')`.
 * - `types`: `declare module 'x'`, or `/// <reference types="x" />`, which only the compiler reads.
 */
export type ImportSyntax = `static` | `require` | `dynamic` | `types`;

export interface ScannedImport {
  specifier: string;
  syntax: ImportSyntax;
}

function getSyntax(lead: string): ImportSyntax {
  if (lead.startsWith(`module`) || lead.startsWith(`///`))
    return `types`;
  if (lead.startsWith(`require`))
    return `require`;

  return lead.includes(`(`) ? `dynamic` : `static`;
}

/** Finds the fixed specifiers in JavaScript or TypeScript. A quote in a regular expression can hide the rest of its line. */
export function scanImports(source: string): Array<ScannedImport> {
  const imports: Array<ScannedImport> = [];

  for (const [, lead, quoted] of source.matchAll(SPECIFIER_OR_STRING))
    if (lead !== undefined)
      imports.push({specifier: quoted.slice(1, -1), syntax: getSyntax(lead)});

  return imports;
}

export function listMentionedPackages(source: string): Array<string> {
  return scanImports(source).flatMap(({specifier}) => getPackageName(specifier) ?? []);
}

/** The strings that aren't the specifier of an import. */
export function listPlainStrings(source: string): Array<string> {
  return [...source.matchAll(SPECIFIER_OR_STRING)].flatMap(([, , , quoted]) => quoted?.slice(1, -1) ?? []);
}

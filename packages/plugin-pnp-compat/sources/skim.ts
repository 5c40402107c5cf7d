// Quick looks at source text. Comments and strings are matched too, so that nothing is found inside
// them. A tokenizer would take longer than all the rest of the types view.
import {getPackageName} from './packageNames';

const STRING = String.raw`'([^'\n]*)'|"([^"\n]*)"`;
const COMMENT_OR_TEMPLATE = String.raw`/\*[^]*?(?:\*/|$)|//.*|\x60[^\x60\n]*\x60`;
const LEAD = String.raw`\b(?:from|import|require|module)[\s(]*|///\s*<reference\s[^>\n]*?types\s*=\s*`;

const IMPORT = new RegExp(`(?:${LEAD})(?:${STRING})|${COMMENT_OR_TEMPLATE}|${STRING}`, `g`);
const STRUCTURE = new RegExp(String.raw`[{}]|\bexport\b|${COMMENT_OR_TEMPLATE}|${STRING}`, `g`);

/** The specifiers that a source file imports, requires, augments or references. */
export function listMentionedModules(source: string): Array<string> {
  const specifiers = [];

  for (const [, singleQuoted, doubleQuoted] of source.matchAll(IMPORT))
    if ((singleQuoted ?? doubleQuoted) !== undefined)
      specifiers.push(singleQuoted ?? doubleQuoted);

  return specifiers;
}

export function listMentionedPackages(source: string): Array<string> {
  return listMentionedModules(source).flatMap(specifier => getPackageName(specifier) ?? []);
}

/** The strings that aren't the specifier of an import. */
export function listPlainStrings(source: string): Array<string> {
  return [...source.matchAll(IMPORT)].flatMap(([, , , singleQuoted, doubleQuoted]) => singleQuoted ?? doubleQuoted ?? []);
}

export function hasTopLevelExport(source: string): boolean {
  let depth = 0;

  for (const [token] of source.matchAll(STRUCTURE)) {
    if (token === `export` && depth === 0)
      return true;

    depth += token === `{` ? 1 : token === `}` ? -1 : 0;
  }

  return false;
}

/** The packages that a JSON file extends, should it be a tsconfig. It may have comments, so it isn't parsed. */
export function listExtendedPackages(source: string): Array<string> {
  const value = /"extends"\s*:\s*("[^"]*"|\[[^\]]*)/.exec(source)?.[1] ?? ``;
  return [...value.matchAll(/"([^"]*)"/g)].flatMap(([, specifier]) => getPackageName(specifier) ?? []);
}

// Yarn's own writer drops comments, and a library that keeps them would double the size of the bundle.
// This adds or changes one line of a block mapping, and has Yarn's parser confirm the result.
import {parseSyml} from '@yarnpkg/parsers';
import {isDeepStrictEqual} from 'util';

import type {SettingEdit} from './Finding';

const ENTRY = /^( *)("[^"]*"|'[^']*'|[^\s#'"][^#]*?) *:(?=\s|$)[ \t]*(.*?)([ \t]*(?<=[ \t])#.*)?$/;

function format(text: string): string {
  return /^[a-z][\w.-]*$/i.test(text) ? text : JSON.stringify(text);
}

function getIndent(line: string): number {
  return /^\s*(#|$)/.test(line) ? NaN : line.search(/\S/);
}

function editLines(lines: Array<string>, {keys, value}: SettingEdit): void {
  const step = lines.map(getIndent).find(indent => indent > 0) ?? 2;

  // The lines of the mapping that is being searched.
  let [start, end, indent] = [0, lines.length, 0];

  for (const [depth, key] of keys.entries()) {
    const isLast = depth === keys.length - 1;
    indent = lines.slice(start, end).map(getIndent).find(found => found >= 0) ?? indent;

    let index = lines.findIndex((line, at) => at >= start && at < end && getIndent(line) === indent && ENTRY.exec(line)?.[2].replace(/^['"]|['"]$/g, ``) === key);
    if (index === -1)
      lines.splice(index = end++, 0, `${` `.repeat(indent)}${format(key)}:`);

    const [, padding, writtenKey, oldValue, comment = ``] = ENTRY.exec(lines[index])!;
    if (isLast || oldValue === `{}`)
      lines[index] = `${padding}${writtenKey}:${isLast ? ` ${format(value)}` : ``}${comment.replace(/^#/, ` #`)}`;

    start = end = index + 1;
    for (let next = start; next < lines.length && !(getIndent(lines[next]) <= indent); next++)
      end = getIndent(lines[next]) > indent ? next + 1 : end;

    indent += step;
  }
}

function withValue(data: unknown, [key, ...rest]: Array<string>, value: string): unknown {
  const mapping: Record<string, unknown> = {...typeof data === `object` && data};
  return {...mapping, [key]: rest.length > 0 ? withValue(mapping[key], rest, value) : value};
}

/** Null if the text is written in a way that this can't edit, such as in flow style. */
export function editYaml(text: string, edit: SettingEdit): string | null {
  const [, byteOrderMark, body] = /^(\uFEFF?)(.*?)(?:\r?\n)?$/s.exec(text)!;
  const newline = text.includes(`\r\n`) ? `\r\n` : `\n`;

  const lines = body === `` ? [] : body.split(/\r?\n/);
  editLines(lines, edit);

  const result = byteOrderMark + lines.join(newline) + newline;

  try {
    return isDeepStrictEqual(parseSyml(result), withValue(parseSyml(text), edit.keys, edit.value)) ? result : null;
  } catch {
    return null;
  }
}

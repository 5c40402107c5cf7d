// Yarn's own writer drops a file's comments, and printing a document of `yaml` again would change its spacing and quotes.
// So `yaml` only tells where things are, and the new text is spliced in. Load this file with `import()`: the library is large.
import {parseSyml} from '@yarnpkg/parsers';
import {isDeepStrictEqual} from 'util';
import {isMap, isScalar, isSeq, type Pair, type ParsedNode, parseDocument, stringify, type YAMLMap, type YAMLSeq} from 'yaml';

/** Yarn reads the file with YAML's failsafe schema, in which `true` and `1` are strings too. */
export type YarnrcListItem = string | Record<string, string>;

/** A value to put in .yarnrc.yml, under nested keys. */
export interface YarnrcEdit {
  keys: Array<string>;
  value: string | Array<YarnrcListItem>;
}

type MappingEntry = Pair<ParsedNode, ParsedNode | null>;

const BYTE_ORDER_MARK = `\uFEFF`;
const DEFAULT_INDENT_STEP = 2;

function formatScalar(text: string): string {
  return /^[a-z][\w.-]*$/i.test(text) ? text : JSON.stringify(text);
}

function formatListItem(item: YarnrcListItem): Array<string> {
  return stringify([item], {schema: `failsafe`, lineWidth: 0, blockQuote: false}).trimEnd().split(`\n`);
}

function indentLines(lines: Array<string>, width: number): Array<string> {
  return lines.map(line => ` `.repeat(width) + line);
}

function isBlockMap(node: unknown): node is YAMLMap.Parsed {
  return isMap(node) && !node.flow;
}

function isBlockList(node: unknown): node is YAMLSeq.Parsed {
  return isSeq(node) && !node.flow;
}

/** True for the value of `key:` and of `key: {}`. */
function isEmpty(node: ParsedNode | null): boolean {
  return node === null || (isScalar(node) && node.source === ``) || (isMap(node) && node.items.length === 0);
}

function getIndent({srcToken}: YAMLMap.Parsed | YAMLSeq.Parsed): number {
  return srcToken!.indent;
}

/** The methods that edit return the whole text after the change, or null if the place isn't in block style. */
class YarnrcText {
  private readonly newline: string;
  private readonly text: string;
  /** What follows the last newline of the original text. */
  private readonly unendedLine: string;
  private readonly indentStep: number;

  constructor(text: string) {
    this.newline = text.includes(`\r\n`) ? `\r\n` : `\n`;
    this.unendedLine = text.slice(text.lastIndexOf(`\n`) + 1);
    this.text = this.unendedLine === `` ? text : text + this.newline;
    this.indentStep = /^ +(?=[^\s#])/m.exec(text)?.[0].length ?? DEFAULT_INDENT_STEP;
  }

  edit(edit: YarnrcEdit): string | null {
    const edited = this.editDocument(edit);
    if (edited === null || this.unendedLine === ``)
      return edited;

    // The constructor has ended the last line. If that line is still the last, it goes back to how it was.
    return edited.endsWith(`\n${this.unendedLine}${this.newline}`) ? edited.slice(0, -this.newline.length) : edited;
  }

  private editDocument(edit: YarnrcEdit): string | null {
    // Yarn accepts a key that is there twice, and takes the last.
    const {contents, directives, errors} = parseDocument(this.text, {schema: `failsafe`, uniqueKeys: false, keepSourceTokens: true});
    if (errors.length > 0)
      return null;

    // A new setting goes below the comments at the end of the file, unless `...` has closed the document before them.
    if (isBlockMap(contents))
      return this.editMap(contents, edit, directives.docEnd ? this.findLineEnd(this.findEnd(contents)) : this.text.length);

    return isEmpty(contents) ? this.text + this.joinLines(this.formatEntry(edit)) : null;
  }

  private editMap(map: YAMLMap.Parsed, {keys, value}: YarnrcEdit, mapEnd: number): string | null {
    const [key, ...innerKeys] = keys;
    const innerEdit = {keys: innerKeys, value};
    const indent = getIndent(map);

    const entry = map.items.filter(item => isScalar(item.key) && item.key.value === key).at(-1);
    if (entry === undefined) {
      const lines = indentLines(this.formatEntry({keys, value}), indent);

      // Yarn sets a list apart with an empty line.
      return this.splice(mapEnd, mapEnd, this.joinLines(Array.isArray(value) ? [``, ...lines] : lines));
    }

    const old = entry.value;

    if (innerKeys.length > 0 && isBlockMap(old))
      return this.editMap(old, innerEdit, this.findLineEnd(this.findEnd(old)));
    if (innerKeys.length > 0 && !isEmpty(old))
      return null;
    if (isBlockList(old) && Array.isArray(value) && value.length > 0)
      return this.editList(old, value);
    if (innerKeys.length === 0 && typeof value === `string` && isScalar(old) && !isEmpty(old))
      return this.splice(old.range[0], this.findEnd(old), formatScalar(value));

    return this.replaceValue(entry, innerEdit, indent);
  }

  /** Items that stay the same keep their text, and the comments between items stay too. */
  private editList(list: YAMLSeq.Parsed, items: Array<YarnrcListItem>): string {
    const formatItems = (some: Array<YarnrcListItem>) => this.joinLines(indentLines(some.flatMap(formatListItem), getIndent(list)));
    const dashes = list.srcToken!.items.flatMap(({start}) => start.filter(token => token.type === `seq-item-ind`));

    let result = ``;
    let position = 0;

    for (const [index, old] of list.items.entries()) {
      if (isDeepStrictEqual(old.toJSON(), items[index]))
        continue;

      const lineStart = this.text.lastIndexOf(`\n`, dashes[index].offset) + 1;

      result += this.text.slice(position, lineStart) + formatItems(items.slice(index, index + 1));
      position = this.findLineEnd(this.findEnd(old));
    }

    const listEnd = this.findLineEnd(this.findEnd(list));

    return result + this.text.slice(position, listEnd) + formatItems(items.slice(list.items.length)) + this.text.slice(listEnd);
  }

  /** A comment after the old value stays on the key's line. */
  private replaceValue(entry: MappingEntry, edit: YarnrcEdit, indent: number): string | null {
    const colon = entry.srcToken?.sep?.find(token => token.type === `map-value-ind`);
    if (colon === undefined)
      return null;

    const start = colon.offset + 1;
    const end = entry.value === null ? start : Math.max(start, this.findEnd(entry.value));
    const lineEnd = this.findLineEnd(end);

    const [afterColon, ...below] = this.formatValue(edit);

    return this.splice(start, lineEnd, afterColon + this.text.slice(end, lineEnd) + this.joinLines(indentLines(below, indent)));
  }

  private formatEntry({keys: [key, ...keys], value}: YarnrcEdit): Array<string> {
    const [afterColon, ...below] = this.formatValue({keys, value});
    return [`${formatScalar(key)}:${afterColon}`, ...below];
  }

  /** What follows a key's colon on its own line, and then the lines below it. */
  private formatValue({keys, value}: YarnrcEdit): Array<string> {
    if (keys.length > 0)
      return [``, ...indentLines(this.formatEntry({keys, value}), this.indentStep)];
    if (typeof value === `string`)
      return [` ${formatScalar(value)}`];

    return value.length > 0 ? [``, ...indentLines(value.flatMap(formatListItem), this.indentStep)] : [` []`];
  }

  /** Where the last value in a node ends. The node's own range would include the comments and empty lines after it. */
  private findEnd(node: ParsedNode): number {
    if (isBlockList(node))
      return this.findEnd(node.items.at(-1)!);

    if (isBlockMap(node)) {
      const {key, value} = node.items.at(-1)!;
      return this.findEnd(value ?? key);
    }

    return this.text.slice(0, node.range[1]).trimEnd().length;
  }

  private findLineEnd(position: number): number {
    return this.text.indexOf(`\n`, position) + 1;
  }

  private joinLines(lines: Array<string>): string {
    return lines.map(line => line + this.newline).join(``);
  }

  private splice(start: number, end: number, replacement: string): string {
    return this.text.slice(0, start) + replacement + this.text.slice(end);
  }
}

function applyToSettings(settings: unknown, {keys: [key, ...keys], value}: YarnrcEdit): unknown {
  const mapping: Record<string, unknown> = typeof settings === `object` ? {...settings} : {};
  return {...mapping, [key]: keys.length > 0 ? applyToSettings(mapping[key], {keys, value}) : value};
}

/** Asks Yarn's own parser, since changing a value that has an anchor, for one, would change its aliases too. */
function changesNothingElse(before: string, after: string, edit: YarnrcEdit): boolean {
  try {
    return isDeepStrictEqual(parseSyml(after), applyToSettings(parseSyml(before), edit));
  } catch {
    return false;
  }
}

/**
 * Sets one value in the text of a .yarnrc.yml, and keeps its comments, quotes, indentation and line endings.
 *
 * @returns Null if that can't be done: the text isn't valid, the mapping to add to is in flow style, or another setting would change.
 */
export function editYarnrc(text: string, edit: YarnrcEdit): string | null {
  const prefix = text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : ``;
  const body = new YarnrcText(text.slice(prefix.length)).edit(edit);

  return body !== null && changesNothingElse(text, prefix + body, edit) ? prefix + body : null;
}

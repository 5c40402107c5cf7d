import {isAssignment, type Token, tokenize} from './tokenize';

/** A simple command in which nothing is expanded, but for variables between double quotes. */
export interface PlainCommand {
  assignments: Array<Word>;
  program: Word;
  args: Array<Word>;
  redirection: {operator: string, target: Word} | null;
  /** What joins it to the next command. A line break is given as `;`. */
  separator: string;
}

export interface Word {
  /** As it's written. */
  text: string;
  /** Without its quotes, and with its variables unexpanded. */
  value: string;
  variables: Array<string>;
}

/**
 * The parts of a word that both shells read alike. Any other character has a meaning to at least one of them:
 * `*`, `?`, `[`, `{`, `!`, `~`, `$`, a backquote, and a backslash before anything else.
 */
const PART = new RegExp([
  /(?<bare>[\w@%+:,./=^#\u0080-\uffff-]+)/,
  /\\(?<escaped>[$"'\\ ])/,
  /'(?<singleQuoted>[^']*)'/,
  /"(?<doubleQuoted>(?:[^"$`\\]|\\["$\\]|\$[A-Za-z_]|\$\{[A-Za-z_]\w*\})*)"/,
].map(({source}) => source).join(`|`), `gy`);

const ESCAPE_OR_VARIABLE = /\\(.)|\$\{?(\w+)(?:(?<=\{\w+)\})?/g;

const SEPARATORS = new Set([`&&`, `||`, `;`, `\n`]);

/** Writes a word again, with something else in the place of each variable. */
export function replaceVariables(text: string, replace: (name: string) => string): string {
  const replaceOne = (match: string, _: string, name?: string): string => name === undefined ? match : replace(name);
  return text.replace(PART, part => part.startsWith(`"`) ? part.replace(ESCAPE_OR_VARIABLE, replaceOne) : part);
}

function readWord({type, text}: Token): Word | null {
  const parts = [...text.matchAll(PART)];
  if (type !== `word` || parts.map(([part]) => part).join(``) !== text)
    return null;

  const variables: Array<string> = [];

  const unquote = (match: string, escaped?: string, name?: string): string => {
    if (name !== undefined)
      variables.push(name);

    return escaped ?? match;
  };

  const values = parts.map(({groups}) => {
    const {bare, escaped, singleQuoted, doubleQuoted} = groups!;
    return bare ?? escaped ?? singleQuoted ?? doubleQuoted.replace(ESCAPE_OR_VARIABLE, unquote);
  });

  return {text, value: values.join(``), variables};
}

function readCommand(tokens: Array<Token>, separator: string): PlainCommand | null {
  const operator = tokens.at(-2)?.type === `redirection` ? tokens.at(-2)! : null;
  const wordTokens = tokens.filter(token => token !== operator);

  const words = wordTokens.flatMap(token => readWord(token) ?? []);
  if (words.length !== wordTokens.length)
    return null;

  const redirection = operator && {operator: operator.text, target: words.pop()!};

  const programIndex = wordTokens.findIndex(token => !isAssignment(token));
  if (words[programIndex] === undefined)
    return null;

  const [program, ...args] = words.slice(programIndex);
  return {assignments: words.slice(0, programIndex), program, args, redirection, separator};
}

/** Reads a script that is only plain commands, joined by `&&`, `||`, `;` and line breaks. Null for any other. */
export function readPlainCommands(script: string): Array<PlainCommand> | null {
  const tokens = tokenize(script);
  if (tokens === null)
    return null;

  const commands: Array<PlainCommand> = [];
  let pending: Array<Token> = [];

  for (const token of [...tokens, {type: `separator`, text: `\n`} as Token]) {
    if (token.type !== `separator`) {
      pending.push(token);
    } else if (pending.length > 0 || token.text !== `\n`) {
      const command = SEPARATORS.has(token.text) ? readCommand(pending, token.text.replace(`\n`, `;`)) : null;
      if (command === null)
        return null;

      commands.push(command);
      pending = [];
    }
  }

  const isComplete = (commands.at(-1)?.separator ?? `;`) === `;`;
  return isComplete ? commands : null;
}

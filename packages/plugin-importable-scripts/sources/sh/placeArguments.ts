import {isAssignment, type Token, tokenize} from './tokenize';

/** A script may end with these, after its last command. */
const TERMINATORS = new Set([`;`, `&`, `\n`]);

/** The last words of compound commands, which take no arguments. */
const CLOSING_WORDS = new Set([`fi`, `done`, `esac`, `}`]);

/** The offset at which the last command can take more words. Null if it can't, as a loop or an assignment can't. */
function findEndOfLastCommand(tokens: Array<Token>): number | null {
  let end = tokens.length;
  while (end > 0 && TERMINATORS.has(tokens[end - 1].text))
    end--;

  let start = end;
  while (start > 0 && tokens[start - 1].type !== `separator`)
    start--;

  const command = tokens.slice(start, end);
  const program = command.find((token, index) => {
    return token.type === `word` && command[index - 1]?.type !== `redirection` && !isAssignment(token);
  });

  if (program === undefined || CLOSING_WORDS.has(program.text) || tokens[start - 1]?.text === `)`)
    return null;

  // A redirection that lacks its file is a syntax error, and must not get an argument as one.
  const last = tokens[end - 1];
  return last.type === `word` ? last.end : null;
}

/** The index of the token that closes the `{` or the `(` at `start`. */
function findCloser(tokens: Array<Token>, start: number): number {
  const opener = tokens[start].text;
  const closer = opener === `{` ? `}` : `)`;

  for (let index = start, depth = 0; index < tokens.length; index++) {
    depth += Number(tokens[index].text === opener) - Number(tokens[index].text === closer);
    if (depth === 0)
      return index;
  }

  return tokens.length;
}

/** The `$1` in `f() { echo "$1"; }; f` is the function's own, so that script still needs its arguments appended. */
function readsOwnArguments(allTokens: Array<Token>): boolean {
  const tokens = allTokens.filter(({text}) => text !== `\n`);

  for (let index = 0; index < tokens.length; index++) {
    if (tokens[index].usesArguments)
      return true;

    const [first, second, body] = tokens.slice(index, index + 3).map(({text}) => text);
    const startsFunction = first === `function` || (first === `(` && second === `)`);

    if (startsFunction && (body === `{` || (first === `(` && body === `(`)))
      index = findCloser(tokens, index + 2);
  }

  return false;
}

function insert(script: string, offset: number, text: string): string {
  return script.slice(0, offset) + text + script.slice(offset);
}

/** Gives the script's arguments to its last command, as Yarn does, unless the script reads them itself. */
export function forwardArguments(script: string): string {
  const tokens = tokenize(script);
  const offset = tokens === null || readsOwnArguments(tokens) ? null : findEndOfLastCommand(tokens);

  return offset === null ? script : insert(script, offset, ` "$@"`);
}

/** Adds shell text to the last command, ahead of any comment or line break that follows it. */
export function extendLastCommand(script: string, text: string): string {
  return insert(script, findEndOfLastCommand(tokenize(script) ?? []) ?? script.length, text);
}

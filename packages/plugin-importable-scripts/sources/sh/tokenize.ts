export interface Token {
  /** A separator is an operator that isn't a redirection, or a line break. */
  type: `word` | `separator` | `redirection`;
  /** As it's written, with its quotes. */
  text: string;
  /** The offset just after it. */
  end: number;
  /** Whether it expands `$1`, `$@` or the like. A here-document's body counts for its delimiter. */
  usesArguments: boolean;
}

const BLANKS_AND_COMMENT = /(?:[ \t]|\\\n)*(?:#[^\n]*)?/y;
const REDIRECTION = /\d*(?:<<<|<<-|<<|<&|<>|<|>>|>&|>\||>)/y;
const SEPARATOR = /&&|\|\||;;|[;&|()\n]/y;
const LINE = /[^\n]*\n?/y;
const SINGLE_QUOTED = /'[^']*'/y;
const BACKQUOTED = /`(?:\\.|[^`\\])*`/sy;
const ESCAPED = /\\./sy;

const ARGUMENT = /\$(?:[1-9@*#]|\{(?:#?[1-9@*]|#\}))/;
const ARGUMENT_HERE = new RegExp(ARGUMENT, `y`);

const WORD_ENDS = ` \t\n;&|()<>`;

/** Keeps the recursion within the stack. */
const MAX_NESTING = 100;

class UnreadableScript extends Error {}

function mentionsArguments(text: string): boolean {
  return ARGUMENT.test(text.replace(/\\./gs, ``));
}

/** Follows the POSIX rules for recognising tokens. It doesn't check the grammar, which is left to sh. */
class Tokenizer {
  private index = 0;
  private nesting = 0;
  private argumentCount = 0;

  /** Their bodies begin after the next line break. */
  private readonly hereDocuments: Array<{delimiter: Token, stripsTabs: boolean}> = [];

  constructor(private readonly script: string) {}

  /** Reads to the end of the script, or of the `$(…)` that has just been opened. */
  readTokens({isSubstitution}: {isSubstitution: boolean}): Array<Token> {
    const tokens: Array<Token> = [];
    let openParentheses = 0;
    let openCases = 0;

    for (let token = this.readToken(); token !== null; token = this.readToken()) {
      const previous = tokens.at(-1);
      const startsCommand = previous === undefined || previous.type === `separator`;

      // The patterns of a `case` end with a parenthesis that closes nothing.
      if (startsCommand && (token.text === `case` || token.text === `esac`))
        openCases += token.text === `case` ? 1 : -1;
      else if (openCases === 0 && (token.text === `(` || token.text === `)`))
        openParentheses += token.text === `(` ? 1 : -1;

      if (isSubstitution && openParentheses < 0)
        return tokens;

      if (previous?.type === `redirection` && /^\d*<<-?$/.test(previous.text))
        this.hereDocuments.push({delimiter: token, stripsTabs: previous.text.endsWith(`-`)});
      if (token.text === `\n`)
        this.skipHereDocuments();

      tokens.push(token);
    }

    if (isSubstitution)
      throw new UnreadableScript();

    return tokens;
  }

  private readToken(): Token | null {
    this.take(BLANKS_AND_COMMENT);
    if (this.index === this.script.length)
      return null;

    const {index: start, argumentCount} = this;
    const type = this.take(REDIRECTION) ? `redirection` : this.take(SEPARATOR) ? `separator` : `word`;

    while (type === `word` && this.index < this.script.length && !WORD_ENDS.includes(this.script[this.index]))
      this.skipPart({isQuoted: false});

    return {type, text: this.script.slice(start, this.index), end: this.index, usesArguments: this.argumentCount > argumentCount};
  }

  /** Skips one character of a word, or a whole quotation or expansion. */
  private skipPart({isQuoted}: {isQuoted: boolean}): void {
    if (++this.nesting > MAX_NESTING)
      throw new UnreadableScript();

    const character = this.script[this.index];

    if (character === `$`) {
      this.skipExpansion({isQuoted});
    } else if (character === `"`) {
      this.index++;
      this.skipUntil(`"`, {isQuoted: true});
    } else if (character === `'` && !isQuoted) {
      this.require(SINGLE_QUOTED);
    } else if (character === `\``) {
      this.argumentCount += Number(mentionsArguments(this.require(BACKQUOTED).replace(/'[^']*'/g, ``)));
    } else if (character === `\\`) {
      this.require(ESCAPED);
    } else {
      this.index++;
    }

    this.nesting--;
  }

  private skipExpansion({isQuoted}: {isQuoted: boolean}): void {
    ARGUMENT_HERE.lastIndex = this.index;
    this.argumentCount += Number(ARGUMENT_HERE.test(this.script));

    if (this.take(/\$\(\(/y)) {
      this.skipArithmetic();
    } else if (this.take(/\$\(/y)) {
      this.readTokens({isSubstitution: true});
    } else if (this.take(/\$\{/y)) {
      this.skipUntil(`}`, {isQuoted});
    } else {
      this.take(/\$\$?/y);
    }
  }

  private skipArithmetic(): void {
    for (let openParentheses = 2; openParentheses > 0; this.skipPart({isQuoted: true})) {
      const character = this.peek();
      openParentheses += Number(character === `(`) - Number(character === `)`);
    }
  }

  private skipUntil(closer: string, options: {isQuoted: boolean}): void {
    while (this.peek() !== closer)
      this.skipPart(options);

    this.index++;
  }

  private skipHereDocuments(): void {
    for (const {delimiter, stripsTabs} of this.hereDocuments.splice(0)) {
      const lastLine = delimiter.text.replace(/["'\\]/g, ``);
      const isExpanded = lastLine === delimiter.text;

      for (let line = this.take(LINE); line !== ``; line = this.take(LINE)) {
        if ((stripsTabs ? line.replace(/^\t+/, ``) : line).replace(/\n$/, ``) === lastLine)
          break;

        delimiter.usesArguments ||= isExpanded && mentionsArguments(line);
      }
    }
  }

  /** The next character, where the script must have one. */
  private peek(): string {
    if (this.index === this.script.length)
      throw new UnreadableScript();

    return this.script[this.index];
  }

  /** Consumes what a sticky pattern matches here, which may be nothing. */
  private take(pattern: RegExp): string {
    pattern.lastIndex = this.index;
    const text = pattern.exec(this.script)?.[0] ?? ``;

    this.index += text.length;
    return text;
  }

  private require(pattern: RegExp): string {
    const text = this.take(pattern);
    if (text === ``)
      throw new UnreadableScript();

    return text;
  }
}

/** Splits a script as sh does, without its comments and here-documents. Null if a quote or an expansion isn't closed. */
export function tokenize(script: string): Array<Token> | null {
  try {
    return new Tokenizer(script).readTokens({isSubstitution: false});
  } catch (error) {
    if (error instanceof UnreadableScript)
      return null;

    throw error;
  }
}

export function isAssignment({type, text}: Token): boolean {
  return type === `word` && /^[a-z_]\w*=/i.test(text);
}

/** A whole control sequence, or one control character other than a tab or a line feed. */
const CONTROL = new RegExp([
  /\x1b\[[0-?]*[ -/]*[@-~]/,
  /\x1b[\]PX^_][^\x07\x1b\n]*(?:\x07|\x1b\\)/,
  /\x1b[ -/]*[0-~]/,
  /[\x00-\x08\x0b-\x1f]/,
].map(({source}) => source).join(`|`), `g`);

/** The start of a control sequence, whose end may be in the next piece of text. */
const UNFINISHED = /\x1b(?:\[[0-?]*[ -/]*|[\]PX^_][^\x07\x1b\n]*\x1b?|[ -/]*)$/;

/** A sequence that goes on for longer is taken for text. */
const MAX_SEQUENCE_LENGTH = 4096;

const STYLE = /^\x1b\[[\d;:]*m$/;
const STYLE_OR_LINK = /^\x1b(\[[\d;:]*m$|\]8;)/;

/** Moves to the start of the line, so that what follows takes its place. */
const RETURN = /^(\r|\x1b\[[01]?G)$/;

/** Moves to another line, so that what follows doesn't continue this one. */
const JUMP = /^(\x1b\[[\d;]*[ABEFHdf]|\x1b[cDEM8]|[\x0b\x0c])$/;

/**
 * Makes one stream of a script's output fit to be shown among other lines. Colours and links are kept, and
 * whatever moves the cursor, clears the screen or changes the terminal's mode is dropped.
 *
 * A line that is redrawn, as a progress bar is, gives its last state. If a part of it has been passed
 * on already, the new state gets a line of its own. The text may also be bytes, decoded as Latin-1.
 */
export class TerminalFilter {
  private unfinished = ``;

  /** How the cursor has moved since the last text. It only matters if more text follows on the line. */
  private move: `return` | `jump` | null = null;

  /** Whether the current line has text that an earlier call has returned. */
  private isLineShown = false;

  /** What this call has of the current line: all of it, whether there is text in it, and its styles alone. */
  private line = ``;
  private hasText = false;
  private styles = ``;

  write(piece: string): string {
    const whole = this.unfinished + piece;

    if (this.move === null && whole.search(CONTROL) === -1) {
      this.isLineShown = whole === `` ? this.isLineShown : !whole.endsWith(`\n`);
      return whole;
    }

    this.unfinished = UNFINISHED.exec(whole.slice(-MAX_SEQUENCE_LENGTH))?.[0] ?? ``;

    const input = whole.slice(0, whole.length - this.unfinished.length);
    let output = ``;
    let position = 0;

    for (const {0: control, index} of input.matchAll(CONTROL)) {
      output += this.addText(input.slice(position, index));
      this.addControl(control);
      position = index + control.length;
    }

    output += this.addText(input.slice(position));

    this.isLineShown ||= this.hasText;
    return output + this.takeLine();
  }

  /** Tells the filter that the line that was being shown has been ended by someone else. */
  startNewLine(): void {
    this.isLineShown = false;
  }

  private addControl(control: string): void {
    if (STYLE_OR_LINK.test(control)) {
      this.line += control;
      this.styles += STYLE.test(control) ? control : ``;
    } else if (RETURN.test(control)) {
      this.move ??= `return`;
    } else if (JUMP.test(control)) {
      this.move = `jump`;
    }
  }

  /** Returns the lines that the text ends. */
  private addText(text: string): string {
    if (text === ``)
      return ``;

    let output = ``;

    if (!text.startsWith(`\n`)) {
      if (this.move === `return` && !this.isLineShown)
        [this.line, this.hasText] = [this.styles, false];
      else if (this.move !== null && (this.isLineShown || this.hasText))
        output += this.endLine(`\n`);
    }

    this.move = null;

    const end = text.lastIndexOf(`\n`) + 1;
    if (end > 0)
      output += this.endLine(text.slice(0, end));

    this.line += text.slice(end);
    this.hasText ||= end < text.length;

    return output;
  }

  private endLine(rest: string): string {
    this.isLineShown = false;
    return this.takeLine() + rest;
  }

  private takeLine(): string {
    const {line} = this;

    this.line = this.styles = ``;
    this.hasText = false;

    return line;
  }
}

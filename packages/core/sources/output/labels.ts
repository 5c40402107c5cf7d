import type {Paint} from './colors';
import {getWidth} from './table';

/** Red is kept for failures. */
const PALETTE = [
  `cyan`, `magenta`, `yellow`, `blue`, `green`,
  `cyanBright`, `magentaBright`, `yellowBright`, `blueBright`, `greenBright`,
] as const;

/** One long name shouldn't push every line off the screen. */
const MAX_ALIGNED_WIDTH = 40;

const STYLE_SEQUENCE = /\x1b\[([\d;:]*)m/g;

/** For each code that turns a style off, the codes that turn it on. */
const STYLE_GROUPS: Array<[off: number, on: RegExp]> = [
  [22, /^[12]$/], // Bold and dim
  [23, /^3$/], // Italic
  [24, /^4(:|$)/], // Underlined
  [27, /^7$/], // Inverse
  [29, /^9$/], // Struck through
  [39, /^(3[0-8]|9[0-7])([;:]|$)/], // The text's colour
  [49, /^(4[0-8]|10[0-7])([;:]|$)/], // The background
];

/** Gives each name its `[name] `, aligned and coloured. */
export function makeLabels(names: Array<string>, paint: Paint): Map<string, string> {
  const width = names.map(getWidth).reduce((max, current) => current > MAX_ALIGNED_WIDTH ? max : Math.max(max, current), 0);

  return new Map(names.map((name, index) => {
    return [name, `${paint[PALETTE[index % PALETTE.length]](`[${name}]`)}${` `.repeat(Math.max(0, width - getWidth(name)))} `];
  }));
}

/** Starts each line of one stream with a prefix. The bytes in between are left as they are, valid UTF-8 or not. */
export class LinePrefixer {
  private readonly prefix: string;
  private atLineStart = true;

  /** The styles in force, by the code that turns each off. */
  private readonly styles = new Map<number, string>();

  /** @param carryStyles Keeps a colour that spans lines from leaking into labels and into other steps' lines. */
  constructor(prefix: string, private readonly carryStyles = false) {
    this.prefix = Buffer.from(prefix).toString(`latin1`);
  }

  get isEmpty(): boolean {
    return this.prefix === ``;
  }

  apply(chunk: Buffer): Buffer {
    if (this.isEmpty)
      return chunk;

    const hasStyles = this.carryStyles && (this.styles.size > 0 || chunk.includes(0x1b));

    return Buffer.from(chunk.toString(`latin1`).replace(/[^\n]*\n|[^\n]+/g, line => {
      const start = this.atLineStart ? this.prefix : ``;
      this.atLineStart = line.endsWith(`\n`);

      return start + (hasStyles ? this.isolateStyles(line, start !== ``) : line);
    }), `latin1`);
  }

  private isolateStyles(line: string, isWholeStart: boolean): string {
    const resumed = isWholeStart && this.styles.size > 0 ? `\x1b[${[...this.styles.values()].join(`;`)}m` : ``;

    for (const [, parameters] of line.matchAll(STYLE_SEQUENCE))
      for (const code of parameters.match(/[34]8;5;\d+|[34]8;2;\d+;\d+;\d+|[\d:]+/g) ?? [`0`])
        this.trackStyle(code.replace(/^0+(?=\d)/, ``));

    return resumed + (this.atLineStart && this.styles.size > 0 ? `${line.slice(0, -1)}\x1b[0m\n` : line);
  }

  private trackStyle(code: string): void {
    const group = STYLE_GROUPS.find(([, on]) => on.test(code));

    if (group)
      this.styles.set(group[0], code);
    else if (code === `0`)
      this.styles.clear();
    else
      this.styles.delete(Number(code));
  }
}

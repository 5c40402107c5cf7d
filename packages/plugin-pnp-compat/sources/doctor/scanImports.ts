import jsTokens from 'js-tokens';

/**
 * - `eager`: whenever the file is loaded.
 * - `lazy`: in a function or under a condition.
 * - `guarded`: in a `try`, or through `import()`, so a failure may well be expected.
 */
export type Timing = `eager` | `lazy` | `guarded`;

export interface Import {
  specifier: string;
  timing: Timing;
}

const CONDITIONAL = new Set([`?`, `&&`, `||`, `??`, `=>`, `if`, `else`]);
const STATEMENT_START = new Set([`;`, `const`, `let`, `var`]);
const BEFORE_OBJECT = new Set([`=`, `(`, `,`, `[`, `:`]);

export function combine(outer: Timing, inner: Timing): Timing {
  return outer === `guarded` || inner === `eager` ? outer : inner;
}

/** Finds the imports and requires of fixed strings. It reads tokens, not a syntax tree, so that any dialect will do. */
export function scanImports(source: string, {jsx = false} = {}): Array<Import> {
  const imports: Array<Import> = [];

  // For each open brace, the timing of what is inside it, and of the statement that it interrupts.
  const blocks: Array<{inside: Timing, around: Timing}> = [];
  let timing: Timing = `eager`;

  // The last four tokens, latest first.
  let [a, b, c, d] = [``, ``, ``, ``];

  for (const {type, value} of jsx ? jsTokens(source, {jsx}) : jsTokens(source)) {
    if (type === `WhiteSpace` || type === `LineTerminatorSequence` || type.endsWith(`Comment`))
      continue;

    if ((type === `StringLiteral` || type === `JSXString`) && (a === `from` || a === `import`)) {
      imports.push({specifier: value.slice(1, -1), timing: `eager`});
    } else if (value === `)` && /^['"]/.test(a) && b === `(` && (c === `require` || c === `import`) && d !== `.`) {
      imports.push({specifier: a.slice(1, -1), timing: c === `import` ? `guarded` : timing});
    } else if (value === `{`) {
      const inside: Timing = a === `try` ? `guarded` : BEFORE_OBJECT.has(a) ? timing : combine(timing, `lazy`);
      blocks.push({inside, around: BEFORE_OBJECT.has(a) ? timing : blocks.at(-1)?.inside ?? `eager`});
      timing = inside;
    } else if (value === `}`) {
      timing = blocks.pop()?.around ?? `eager`;
    } else if (STATEMENT_START.has(value)) {
      timing = blocks.at(-1)?.inside ?? `eager`;
    } else if (CONDITIONAL.has(value)) {
      timing = combine(timing, `lazy`);
    }

    [a, b, c, d] = [value, a, b, c];
  }

  return imports;
}

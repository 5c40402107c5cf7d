import jsTokens from 'js-tokens';

import {type ImportSyntax, scanImports} from '../scanImports';

/**
 * - `eager`: whenever the file is loaded.
 * - `lazy`: in a function or under a condition.
 * - `guarded`: in a `try`, or through `import()`, so a failure may well be expected.
 */
export type ImportTiming = `eager` | `lazy` | `guarded`;

export interface TimedImport {
  specifier: string;
  timing: ImportTiming;
}

/** Tokens that follow each other, and all run with the same timing. */
interface CodeStretch {
  tokens: Array<string>;
  timing: ImportTiming;
}

const CONDITIONAL = new Set([`?`, `&&`, `||`, `??`, `=>`, `if`, `else`]);
const STATEMENT_START = new Set([`;`, `const`, `let`, `var`]);
const BEFORE_OBJECT = new Set([`=`, `(`, `,`, `[`, `:`]);

const PLAIN_STRING = /^(?:'[^'\\\n]*'|"[^"\\\n]*")$/;
const MAY_HOLD_TEXT = /String|Template|RegularExpression|JSXText|Invalid/;

export function combineTimings(outer: ImportTiming, inner: ImportTiming): ImportTiming {
  return outer === `guarded` || inner === `eager` ? outer : inner;
}

/** The tokens of the code. Text in which the scanner could lose its way, as in a regular expression or JSX, becomes a `0`. */
function* readCode(source: string, jsx: boolean): Iterable<string> {
  for (const {type, value} of jsx ? jsTokens(source, {jsx}) : jsTokens(source)) {
    if (type === `WhiteSpace` || type === `LineTerminatorSequence` || type.endsWith(`Comment`))
      continue;

    yield MAY_HOLD_TEXT.test(type) && !PLAIN_STRING.test(value) ? `0` : value;
  }
}

/** This follows braces and keywords, not a syntax tree, so that any dialect will do. */
function splitByTiming(tokens: Iterable<string>): Array<CodeStretch> {
  const stretches: Array<CodeStretch> = [];

  // For each open brace, the timing of what is inside it, and the timing to return to when it closes.
  const blocks: Array<{inside: ImportTiming, after: ImportTiming}> = [];
  const getBlockTiming = (): ImportTiming => blocks.at(-1)?.inside ?? `eager`;

  let timing: ImportTiming = `eager`;
  let previous = ``;

  for (const token of tokens) {
    if (token === `{` && BEFORE_OBJECT.has(previous)) {
      blocks.push({inside: timing, after: timing});
    } else if (token === `{`) {
      timing = previous === `try` ? `guarded` : combineTimings(timing, `lazy`);
      blocks.push({inside: timing, after: getBlockTiming()});
    } else if (token === `}`) {
      timing = blocks.pop()?.after ?? `eager`;
    } else if (STATEMENT_START.has(token)) {
      timing = getBlockTiming();
    } else if (CONDITIONAL.has(token)) {
      timing = combineTimings(timing, `lazy`);
    }

    if (stretches.at(-1)?.timing !== timing)
      stretches.push({tokens: [], timing});

    stretches.at(-1)!.tokens.push(token);
    previous = token;
  }

  return stretches;
}

function getImportTiming(syntax: ImportSyntax, surroundings: ImportTiming): ImportTiming {
  if (syntax === `static`)
    return `eager`;

  return syntax === `dynamic` ? `guarded` : surroundings;
}

/** Tells when each import of a file runs. */
export function timeImports(source: string, {jsx = false} = {}): Array<TimedImport> {
  return splitByTiming(readCode(source, jsx)).flatMap(({tokens, timing}) => {
    const imports = scanImports(tokens.join(` `)).filter(({syntax}) => syntax !== `types`);
    return imports.map(({specifier, syntax}) => ({specifier, timing: getImportTiming(syntax, timing)}));
  });
}

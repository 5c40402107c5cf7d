import {initSync, parse as parseCommonJs} from 'cjs-module-lexer';
import {parse as parseEsModule} from 'es-module-lexer/minimal';
import jsTokens from 'js-tokens';

/** What a JavaScript file says of its own exports. */
export interface LexedModule {
  isEsModule: boolean;
  names: Array<string>;
  /** The specifiers whose exports it passes on, as `export * from` and `module.exports = require()` do. */
  reexports: Array<string>;
  /** Whether it may do something else when it's the program that Node was started with. */
  checksIfMain: boolean;
}

/** One of es-module-lexer's kinds of import. */
const DYNAMIC_IMPORT = 2;

function isExportStar(statement: string): boolean {
  return statement.startsWith(`export`) && /^export\s*\*\s*from/.test(statement.replace(/\/\*[^]*?\*\/|\/\/.*/g, ``));
}

/** Some packages publish JSX, whose text the lexers would take for code. */
function removeJsx(source: string): string {
  const tokens = [...jsTokens(source, {jsx: true})];
  return tokens.map(({type, value}) => type.startsWith(`JSX`) && value !== `{` && value !== `}` ? ` ` : value).join(``);
}

function lexEsModule(source: string): LexedModule {
  const [imports, exports] = parseEsModule(source);

  return {
    isEsModule: exports.length > 0 || imports.some(({t: kind}) => kind !== DYNAMIC_IMPORT),
    names: exports.map(({n: name}) => name),
    reexports: imports.filter(({ss: start, se: end}) => isExportStar(source.slice(start, end))).map(({n: specifier}) => specifier!),
    checksIfMain: false,
  };
}

/** Throws at the syntax of an ES module. */
function lexCommonJs(source: string): LexedModule {
  initSync();
  const {exports, reexports} = parseCommonJs(source);

  return {isEsModule: false, names: exports, reexports, checksIfMain: source.includes(`require.main`)};
}

/**
 * Builds for bundlers are often ES modules in files that Node would take for CommonJS, so the syntax decides too.
 *
 * @param isEsModule Whether the file's extension or its package.json says so.
 */
export function lexModule(source: string, {isEsModule}: {isEsModule: boolean}): LexedModule {
  const lexers = isEsModule ? [lexEsModule] : [lexCommonJs, lexEsModule];
  const code = source.replace(/^\uFEFF/, ``);

  for (const prepare of [String, removeJsx]) {
    for (const lex of lexers) {
      try {
        const lexed = lex(prepare(code));
        return {...lexed, isEsModule: isEsModule || lexed.isEsModule};
      } catch {
        // The next way may fit.
      }
    }
  }

  // No other tool will find exports in a file with a syntax error, and the package may never load it.
  return {isEsModule, names: [], reexports: [], checksIfMain: false};
}

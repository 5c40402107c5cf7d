// A stub stands in for a JavaScript file, and has three kinds of reader:
//
// - A tool that reads it without running it, such as a linter, finds the true names of the exports.
// - A tool that runs under Plug'n'Play but looks in node_modules first, such as jiti, is passed on to the real file.
// - Any other program or bundler fails at the first import, the guard, whose path says what to do.
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';
import {pathToFileURL} from 'url';

import {GUARD_NAME} from '../../paths';

import type {ModuleExports} from './ExportReader';

export interface StubPaths {
  /** The root of the copy. */
  destination: PortablePath;
  /** Where Plug'n'Play loads the package from. */
  loadPath: PortablePath;
  store: PortablePath;
}

const HEADER = `// A stub of Skein's types view. The code is in the file that it loads.`;
const ADVICE = `This node_modules only holds types. Run your program with "yarn node", or ask "yarn pnp doctor"`;

/**
 * A virtual path, which only exists under Plug'n'Play, and leads there to an empty file in the store. Yarn lets the
 * folder after `__virtual__` have any name that ends in a hash.
 */
const GUARD_PATH = `__virtual__/${ADVICE}-0/0/${GUARD_NAME}` as PortablePath;

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/** A path as seen from the root of the copy. On Windows it may be absolute, as the cache may be on another drive. */
function getPathTo(target: PortablePath, {destination}: StubPaths): string {
  return npath.relative(npath.fromPortablePath(destination), npath.fromPortablePath(target)).replaceAll(npath.sep, `/`);
}

/** @param path As `getPathTo` gives it. */
function formatSpecifier(stubName: string, path: string, {isEsModule}: ModuleExports): string {
  if (npath.isAbsolute(path))
    return JSON.stringify(isEsModule ? pathToFileURL(path).href : path);

  const relative = `../`.repeat(stubName.split(`/`).length - 1) + path;

  // The specifier of an import is a URL.
  return JSON.stringify(isEsModule ? relative.replace(/[%#?\\]/g, encodeURIComponent) : relative);
}

function formatName(name: string): string {
  return IDENTIFIER.test(name) ? name : JSON.stringify(name);
}

function formatEsModule({names, doubtfulNames, reexports}: ModuleExports, guard: string, real: string): Array<string> {
  const sureNames = names.filter(name => !doubtfulNames.has(name));
  const lines = [`import ${guard};`, `export {${sureNames.map(formatName).join(`, `)}} from ${real};`];

  // The conditions of the tool that loads the file may lead to names that Node's don't.
  if (reexports.length > 0)
    lines.push(`export * from ${real};`);

  // Re-exporting a name that the real file lacks is a syntax error, while reading it from the namespace only gives `undefined`.
  if (doubtfulNames.size > 0)
    lines.push(`import * as real from ${real};`);

  for (const [index, name] of [...doubtfulNames].entries())
    lines.push(`const value${index} = real[${JSON.stringify(name)}]; export {value${index} as ${formatName(name)}};`);

  return lines;
}

function formatCommonJs({names, checksIfMain}: ModuleExports, guard: string, real: string): Array<string> {
  const lines = [`require(${guard});`];

  if (checksIfMain)
    lines.push(`if (require.main === module) require("module").runMain(process.argv[1] = require.resolve(${real})); else`);

  lines.push(`module.exports = require(${real});`);

  // This never runs. Node and others look for such assignments to learn the names.
  if (names.length > 0)
    lines.push(`0 && (${names.map(name => `exports[${JSON.stringify(name)}] = `).join(``)}undefined);`);

  return lines;
}

/** Gives a function that makes the text of each stub of one copy, from the file's name in the package. */
export function makeStubFormatter(paths: StubPaths): (name: string, exports: ModuleExports) => string {
  const guardPath = getPathTo(ppath.join(paths.store, GUARD_PATH), paths);
  const packagePath = getPathTo(paths.loadPath, paths);

  return (name, exports) => {
    const guard = formatSpecifier(name, guardPath, exports);
    const real = formatSpecifier(name, `${packagePath}/${name}`, exports);

    const lines = exports.isEsModule ? formatEsModule(exports, guard, real) : formatCommonJs(exports, guard, real);
    return `${[HEADER, ...lines].join(`\n`)}\n`;
  };
}

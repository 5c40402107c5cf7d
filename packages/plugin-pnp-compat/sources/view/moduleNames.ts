// With `declaration: true`, the compiler has to name the module that an inferred type comes from. It
// finds no name for a package that the workspace can't import (TS2742, TS2883), where a hoisted
// node_modules would give it one. But a module that is augmented goes by the name in the augmentation.
// So the copy of a declaration file augments itself, with nothing: that names it, and makes it no more
// importable than it was.
import {getFolderName, getSpecifier, joinNames} from '../fileNames';
import {DECLARATION_FILE, getExports, listTargets, type PackageJson} from '../PackageFiles';
import {getImportName, getPackageName} from '../packageNames';
import {COMMENT_OR_TEMPLATE, STRING} from '../scanImports';

const EXPORT_ASSIGNMENT = /\bexport\s*=/;
const TYPE_DECLARATION = /\b(?:interface|type|class|enum|namespace) +([A-Za-z_$][\w$]*)/g;

/** Comments and strings are matched too, so that the braces and words inside them don't count. */
const BRACE_OR_EXPORT = new RegExp(String.raw`[{}]|\bexport\b|${COMMENT_OR_TEMPLATE}|${STRING}`, `g`);

function hasTopLevelExport(source: string): boolean {
  let depth = 0;

  for (const [token] of source.matchAll(BRACE_OR_EXPORT)) {
    if (token === `export` && depth === 0)
      return true;

    if (token === `{`)
      depth++;
    else if (token === `}`)
      depth--;
  }

  return false;
}

export function toDeclaration(target: string): string {
  return joinNames(target).replace(/\.([cm]?)js$/, `.d.$1ts`);
}

function toJavaScript(file: string): string {
  return file.replace(/\.d\.([cm]?)ts$/, `.$1js`);
}

/** Each declaration file that `exports` leads to, with its subpath. */
function* listExportedFiles(exports: Map<string, unknown>, files: Array<string>): Iterable<[string, string]> {
  for (const [subpath, targets] of exports) {
    for (const target of listTargets(targets)) {
      const [prefix, suffix] = toDeclaration(target).split(`*`);

      if (suffix === undefined) {
        yield [prefix, subpath];
        continue;
      }

      for (const file of files.filter(file => file.startsWith(prefix) && file.endsWith(suffix))) {
        const wildcard = toJavaScript(file.slice(prefix.length, file.length - suffix.length));
        yield [file, subpath.replace(`*`, () => wildcard)];
      }
    }
  }
}

/** Each declaration file of a package without `exports`, with its subpath. */
function* listPlainFiles({types, typings, main}: PackageJson, files: Array<string>): Iterable<[string, string]> {
  const candidates = listTargets([typings, types, main, `index`]).flatMap(target => {
    return [toDeclaration(target), `${joinNames(target)}.d.ts`, joinNames(target, `index.d.ts`)];
  });

  const entry = candidates.find(candidate => files.includes(candidate));

  for (const file of files)
    yield [file, file === entry ? `.` : toJavaScript(file)];
}

/** The shortest specifier of each declaration file that can be imported. */
export function getModuleNames(packageName: string, manifest: PackageJson, allFiles: Array<string>): Map<string, string> {
  const files = allFiles.filter(file => DECLARATION_FILE.test(file));
  const exports = getExports(manifest);
  const names = new Map<string, string>();

  for (const [file, subpath] of exports === null ? listPlainFiles(manifest, files) : listExportedFiles(exports, files)) {
    const name = joinNames(getImportName(packageName), subpath);
    if (name.length < (names.get(file)?.length ?? Infinity))
      names.set(file, name);
  }

  return names;
}

/** Where one of these lines doesn't resolve, it should have no effect, and cause no error. */
function formatLines(...lines: Array<string>): string {
  return lines.map(line => `\n// @ts-ignore: added by Skein, so that emitted declarations can name this module\n${line}\n`).join(``);
}

function augment(name: string): string {
  return `declare module ${JSON.stringify(name)} {}`;
}

/**
 * Augmenting a file with `export =` names what it exports, and not the file. So its types are exported
 * again by a facade, which sits where the package's name resolves to it. TypeScript 5 and 6 only prefer
 * the facade if the namespace has a name too, and a longer one.
 */
function makeFacade(file: string, source: string, name: string): Map<string, string> {
  const facade = joinNames(getFolderName(file), `.facade/node_modules`, name, `index.d.ts`);
  const link = (from: string, to: string): string => JSON.stringify(getSpecifier(from, toJavaScript(to)));

  const members = new Set([...source.matchAll(TYPE_DECLARATION)].map(([, member]) => member));

  return new Map([
    [file, formatLines(`import type {} from ${link(file, facade)};`, augment(`${name}/${toJavaScript(file)}`))],
    [facade, formatLines(`export {${[...members].join(`, `)}} from ${link(facade, file)};`, augment(name))],
  ]);
}

/** The text to append to files, or to create them with, for a declaration file to go by a name. */
export function nameModule(file: string, source: string, name: string, {allowFacade}: {allowFacade: boolean}): Map<string, string> {
  // In a file without exports, `declare module` would declare a new, empty module instead of augmenting this one.
  if (!hasTopLevelExport(source))
    return new Map();

  if (!EXPORT_ASSIGNMENT.test(source))
    return new Map([[file, formatLines(augment(name))]]);

  return allowFacade && getPackageName(name) === name ? makeFacade(file, source, name) : new Map();
}

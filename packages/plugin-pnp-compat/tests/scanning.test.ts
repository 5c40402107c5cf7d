import {timeImports} from '../sources/doctor/timeImports';
import {listMentionedPackages} from '../sources/scanImports';
import {getModuleNames, nameModule} from '../sources/view/moduleNames';

test.each([
  [`const {a} = require('x');`, `eager`],
  [`module.exports = {a: {b: require("x")}};`, `eager`],
  [`if (a) { b(); }\nexports.c = require('x');`, `eager`],
  [`export * from 'x';`, `eager`],
  [`const re = /['{]/, text = \`\${a}{\`; require('x');`, `eager`],
  [`const quote = /'/, text = 'it\\'s', all = {...require(/* why */ 'x')};`, `eager`],
  [`function f() { return require('x'); }`, `lazy`],
  [`const a = b ? require('x') : null;`, `lazy`],
  [`if (a) require('x');`, `lazy`],
  [`try { if (a) { require('x'); } } catch {}`, `guarded`],
  [`await import('x');`, `guarded`],
])(`%j loads a package with %s timing`, (source, timing) => {
  expect(timeImports(source)).toEqual([{specifier: `x`, timing}]);
});

test(`what only looks like an import is none`, () => {
  expect(timeImports(`// require('a')\n"require('b')"; loader.require('c'); require('d' + e); Array.from('f');`)).toEqual([]);
});

test(`the text of JSX and of templates is no import, and what only the compiler reads is never loaded`, () => {
  const source = `declare module 'a' {}\nconst b = <p>Don't import 'b'</p>, c = \`\nimport 'c'\n\`; import 'x';`;
  expect(timeImports(source, {jsx: true})).toEqual([{specifier: `x`, timing: `eager`}]);
});

test(`declarations mention packages by import, reference and augmentation, and not in comments`, () => {
  expect(listMentionedPackages(`
    /// <reference types="a" />
    /** import x from 'no' */
    import b = require('b'); import 'c/sub'; export {d} from "@s/d/sub"; import './no'; import 'node:fs';
    declare module '*/*' {}
    type Route = \`a/*\`;
    type E = import('e').E; declare module 'f' {}
  `)).toEqual([`a`, `b`, `c`, `@s/d`, `e`, `f`]);
});

test(`a declaration file goes by its shortest specifier`, () => {
  const files = [`dist/index.d.ts`, `dist/a.d.mts`, `private.d.ts`];
  const getNames = (name, manifest) => Object.fromEntries(getModuleNames(name, manifest, files));

  expect(getNames(`@types/s__p`, {main: `./dist`})).toEqual({'dist/index.d.ts': `@s/p`, 'dist/a.d.mts': `@s/p/dist/a.mjs`, 'private.d.ts': `@s/p/private.js`});
  expect(getNames(`p`, {exports: {'./*': `./dist/*`, '.': {types: `./dist/index.d.ts`}}})).toEqual({'dist/index.d.ts': `p`, 'dist/a.d.mts': `p/a.mjs`});
});

test(`without a facade, only an ES module is given a name`, () => {
  const getAdditions = source => nameModule(`index.d.ts`, source, `p`, {allowFacade: false});

  expect(getAdditions(`interface A {}\nexport {A};`).get(`index.d.ts`)).toContain(`declare module "p" {}`);

  for (const source of [`declare module 'q' {\nexport const a: 1;\n}`, `/*\nexport {}\n*/ declare const a: 1;`, `declare const a: 1;\nexport = a;`])
    expect(getAdditions(source).size).toBe(0);
});

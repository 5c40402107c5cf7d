import {lexModule} from '../sources/lexModule';
import {ModuleFinder} from '../sources/ModuleFinder';
import {listImportableFiles} from '../sources/view/stubs/listImportableFiles';

function makeFinder(manifest, names) {
  return new ModuleFinder({names: [`package.json`, ...names], read: () => Buffer.from(JSON.stringify(manifest))});
}

test.each([
  [`export const a = 1, {b, c: d} = e; export default 1; export {f as "g h"};`, true, [`a`, `b`, `d`, `default`, `g h`], []],
  [`export*from"x"; export * as y from 'y'; export /* all */ *\nfrom './z.js'; export {a} from 'a';`, true, [`y`, `a`], [`x`, `./z.js`]],
  [`\uFEFFexport function ɵa() {}\r\n`, true, [`ɵa`], []],
  [`export const A = () => <p className="a">It's {b}</p>;\nexport const B = 1;`, true, [`A`, `B`], []],
  [`#!/usr/bin/env node\nexports.a = 1; Object.defineProperty(exports, 'b', {value: 1}); import('x');`, false, [`a`, `b`], []],
  [`exports.A = () => <p>It's</p>;\nexports.B = 1;`, false, [`A`, `B`], []],
  [`module.exports = require('./x');`, false, [], [`./x`]],
  [`exports.a = '`, false, [], []],
])(`the exports of %j are read without running it`, (source, isEsModule, names, reexports) => {
  expect(lexModule(source, {isEsModule: false})).toMatchObject({isEsModule, names, reexports});
});

test(`a file without imports or exports is an ES module if Node would take it for one`, () => {
  expect(lexModule(`globalThis.a = 1;`, {isEsModule: true})).toMatchObject({isEsModule: true, names: []});
});

test(`the files that a specifier can lead to get stubs, and binaries don't`, () => {
  const names = [`index.js`, `cli.js`, `lib/a.js`, `lib/a.d.ts`, `lib/deep/b.mjs`, `private.js`];
  const list = manifest => [...listImportableFiles(makeFinder(manifest, names))].sort();

  expect(list({bin: `./cli.js`})).toEqual([`index.js`, `lib/a.js`, `lib/deep/b.mjs`, `private.js`]);
  expect(list({exports: {'./*': {types: `./lib/*.d.ts`, default: `./lib/*.js`}}, main: `cli`, bin: `cli.js`})).toEqual([`cli.js`, `lib/a.js`]);
  expect(list({exports: {'./': `./lib/deep/`}, imports: {'#a': `./private.js`}})).toEqual([`index.js`, `lib/deep/b.mjs`, `private.js`]);
});

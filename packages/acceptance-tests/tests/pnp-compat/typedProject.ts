// A monorepo that reaches types in each way that TypeScript has. Every way ends in a type error, so
// a type that has silently become `any` shows.
import {makePnpProject, release, v1} from './setUp';

const declare = type => `export declare const value: ${type};\n`;

const PACKAGES = [
  release(`plain`, {'lib/main.js': `exports.value = 'from the zip';`, 'lib/main.d.ts': declare(`'plain'`)}, {main: `lib/main.js`}),
  release(`@scope/mapped`, {'esm/a.js': ``, 'esm/a.d.ts': declare(`'import'`), 'cjs/a.cjs': ``, 'cjs/a.d.cts': declare(`'require'`), 'esm/hidden.d.ts': declare(`1`)}, {
    type: `module`,
    exports: {'./*-entry': {import: `./esm/*.js`, require: `./cjs/*.cjs`}},
  }),
  release(`versioned`, {'index.js': ``, 'index.d.ts': declare(`'old'`), 'new/index.d.ts': declare(`'new'`)}, {types: `index.d.ts`, typesVersions: {'>=5': {'*': [`new/*`]}}}),
  release(`untyped`, {'index.js': `exports.value = 1;`}),
  release(`strictly-commonjs`, {'index.js': `exports.value = 1;`, 'index.d.ts': declare(`1`)}, {type: `commonjs`}),
  release(`described`, {'index.js': ``}),
  release(`@types/described`, {'index.d.ts': declare(`'described'`)}),
  release(`@types/ambient`, {'index.d.ts': `/// <reference types="deeper" />\ndeclare const AMBIENT: Deeper;\n`}, {dependencies: v1(`@types/deeper`)}),
  release(`@types/deeper`, {'index.d.ts': `type Deeper = 'ambient';\n`}),
  release(`referenced`, {'index.d.ts': `declare const REFERENCED: 'referenced';\n`}),
  release(`data`, {'data.json': {value: 1}}),
  release(`config`, {'tsconfig.json': `{\n  // A comment\n  "extends": ["base-config/tsconfig.json"]\n}`}, {dependencies: v1(`base-config`)}),
  release(`base-config`, {'tsconfig.json': {compilerOptions: {strict: true, module: `nodenext`, lib: [`es5`], resolveJsonModule: true, composite: true}}}),
  release(`factory`, {
    'index.js': ``,
    'index.d.ts': `import {Thing} from 'inner';\nimport {Sloppy} from 'hoisted';\nimport legacy = require('legacy');\nexport declare function parse(): legacy.Parsed;\nexport declare function make(): Thing;\nexport declare const value: Sloppy;\n`,
  }, {dependencies: v1(`inner`, `@types/legacy`, `no-types-needed`)}),
  release(`inner`, {'index.d.ts': `import {Part} from './part';\nexport interface Thing {part: Part}\n`, 'part.d.ts': `export interface Part {size: 1}\n`}),
  release(`@types/legacy`, {'index.d.ts': `export = legacy;\ndeclare namespace legacy {\n  interface Parsed {a: 1}\n}\n`}),
  release(`no-types-needed`, {'index.js': ``}, {dependencies: v1(`hoisted`)}),
  release(`hoisted`, {'index.d.ts': `export type Sloppy = 'hoisted';\n`}),
  release(`host`, {'index.js': ``, 'index.d.ts': `export declare class Host {private secret; name: 'host'}\n`}),
  release(`guest`, {'index.js': ``, 'index.d.ts': `import {Host} from 'host';\nexport declare const value: Host;\n`}, {peerDependencies: {host: `*`}}),
];

const CHECKED = {
  'plain': `"plain"`,
  '@scope/mapped/a-entry': `"require"`,
  'versioned': `"new"`,
  'described': `"described"`,
  'factory': `"hoisted"`,
  'alias': `"plain"`,
  'guest': `Host`,
  'data/data.json': `number`,
  'ui': `"host"`,
};

const FILES = {
  'packages/ui/tsconfig.json': {compilerOptions: {strict: true, module: `nodenext`, lib: [`es5`], composite: true, outDir: `dist`, rootDir: `src`, types: []}},
  'packages/ui/src/index.ts': `import {Host} from 'host';\nexport const host = new Host();\nexport const value: Host['name'] = host.name;\n`,
  'packages/app/tsconfig.json': {extends: `config/tsconfig.json`, compilerOptions: {outDir: `dist`, rootDir: `src`}, references: [{path: `../ui`}]},
  'packages/app/src/imports.ts': Object.keys(CHECKED).map((name, index) => `import {value as v${index}} from '${name}';\nconst n${index}: null = v${index};\n`).join(``),
  'packages/app/src/module.mts': `import {value} from '@scope/mapped/a-entry';\nconst n: null = value;\nimport {value as hidden} from '@scope/mapped/esm/hidden.js';\n`,
  'packages/app/src/globals.ts': `/// <reference types="referenced" />\nconst a: null = REFERENCED;\nconst b: null = AMBIENT;\nexport {};\n`,
  'packages/app/src/untyped.ts': `import {value} from 'untyped';\n`,
  'packages/app/src/peers.ts': `import {Host} from 'host';\nimport {value} from 'guest';\nimport {host} from 'ui';\nconst same: Array<Host> = [value, host];\n`,
  'packages/app/src/inferred.ts': `import {make, parse} from 'factory';\nexport const parsed = parse();\nexport const thing = make();\nexport const part = make().part;\n`,
};

/** What the compiler should say, as `file code` and the type that it has found. */
export const EXPECTED = [
  `globals.ts TS2322 "referenced"`,
  `globals.ts TS2322 "ambient"`,
  ...Object.values(CHECKED).map(type => `imports.ts TS2322 ${type}`),
  `module.mts TS2322 "import"`,
  `module.mts TS2307`,
  `untyped.ts TS7016`,
];

export function summarize(output) {
  return [...output.matchAll(/^\S*?([\w.]+)\(\d+,\d+\): error (TS\d+): (?:Type '(.*?)' is not)?/gm)].map(match => match.slice(1).join(` `).trim());
}

export function makeTypedProject(settings, options = {}) {
  const dependencies = v1(`plain`, `@scope/mapped`, `versioned`, `untyped`, `strictly-commonjs`, `described`, `@types/described`, `@types/ambient`, `referenced`, `data`, `config`, `factory`, `host`, `guest`);

  return makePnpProject({}, {settings, packages: PACKAGES, files: FILES, ...options, workspaces: {
    app: {dependencies: {...dependencies, alias: `npm:plain@1.0.0`, ui: `workspace:*`}},
    ui: {types: `dist/index.d.ts`, peerDependencies: {host: `*`}},
  }});
}

import fs from 'fs';
import ts from 'typescript';

import {YARNS} from '../rig';

import {list, makePnpProject, release, runNode, v1} from './setUp';

const ON = {pnpTypesView: true};
const ESM = {type: `module`};

const PACKAGES = [
  release(`barrel`, {
    'index.js': `export * from './a.js'; export * from '#b'; export * from 'inner/sub'; export * from 'classic'; export default 'barrel';`,
    'a.js': `export let count = 0; export const bump = () => ++count, clash = 'a';`,
    'b.js': `const odd = 1; export {odd as 'odd name'}; export const clash = 'b'; export default 'b';`,
    'settings.jsonc': `// A comment\n{}`,
  }, {...ESM, exports: `./index.js`, imports: {'#b': `./b.js`}, dependencies: {inner: `*`, classic: `1.0.0`}}),
  ...[`1.0.0`, `2.0.0`].map(version => release(`inner`, {'node.js': `export const inner${version[0]} = 1;`}, {
    ...ESM,
    version,
    exports: {'./sub': {browser: `./missing.js`, import: `./node.js`}},
  })),
  release(`classic`, {
    'index.js': `if (process.env.X) module.exports = require('./lib'); else module.exports = require('./lib');`,
    'lib/index.js': `exports.useState = () => {};`,
    'program.js': `if (require.main === module) console.log('ran with', process.argv[2]);`,
  }),
  release(`guest`, {'index.js': `exports.host = require('classic');`}, {peerDependencies: {classic: `*`}}),
];

/** The names that a tool finds in one file, without running it or opening another. */
function readExports(project, file) {
  const path = fs.realpathSync(project.path(file));
  const program = ts.createProgram([path], {allowJs: true, noResolve: true, noLib: true, types: []});

  // This is what makes the compiler look for them.
  program.getTypeChecker();

  return [...program.getSourceFile(path).symbol.exports.keys()].filter(name => !/^(__export|export=)$/.test(name)).sort();
}

test(`a tool that reads a stub finds the true exports, also after a package whose exports it passes on has changed`, async () => {
  const project = await makePnpProject({dependencies: v1(`barrel`, `classic`)}, {settings: ON, packages: PACKAGES});
  const readNames = name => readExports(project, `node_modules/${name}/index.js`);

  expect(readNames(`barrel`)).toEqual([`bump`, `clash`, `count`, `default`, `inner2`, `odd name`, `useState`]);
  expect(readNames(`classic`)).toEqual([`useState`]);

  expect(list(project, `node_modules/barrel/`)).toEqual([`b.js`, `index.js`, `package.json`, `settings.jsonc`]);
  expect(project.read(`node_modules/barrel/settings.jsonc`)).toBe(`// A comment\n{}`);

  project.editManifest({resolutions: {inner: `1.0.0`}});
  await project.output(`install`);

  expect(readNames(`barrel`).filter(name => name.startsWith(`inner`))).toEqual([`inner1`]);
});

// The stubs rest on how Plug'n'Play maps virtual paths.
describe.each(YARNS)(`Yarn %s`, yarn => {
  test(`a tool that looks in node_modules first gets the very module of Plug'n'Play, and outside it an error`, async () => {
    const project = await makePnpProject({dependencies: v1(`barrel`, `classic`, `guest`)}, {yarn, settings: ON, packages: PACKAGES, files: {
      'main.mjs': `
        import * as stub from './node_modules/barrel/index.js';
        import {host} from './node_modules/guest/index.js';
        import * as real from 'barrel';
        import classic from 'classic';

        real.bump();
        console.log(stub.default, stub.count, stub.bump === real.bump, stub.useState === classic.useState, host === classic);
      `,
    }});

    expect(await project.output(`node main.mjs`)).toBe(`barrel 1 true true true\n`);
    expect(await project.output(`node node_modules/classic/program.js x`)).toBe(`ran with x\n`);

    expect(runNode(project, [`main.mjs`])).toMatchObject({code: 1, stderr: expect.stringContaining(`Run your program with "yarn node"`)});
  });
});

test(`what a shared config names is found from its copy, and the rest of its dependencies stay out`, async () => {
  const packages = [
    release(`config`, {'index.js': `module.exports = require('./main.js');`, 'main.js': `exports.extends = ['base', './rules'];`, 'rules.js': ``}, {
      exports: `./index.js`,
      dependencies: v1(`base`, `unnamed`),
    }),
    release(`base`, {'index.json': {plugins: [`plugin/strict`]}}, {main: `index.json`, dependencies: v1(`plugin`)}),
    release(`plugin`, {'strict.js': `exports.name = 'strict';`}),
    release(`unnamed`, {'index.js': ``}),
  ];

  const project = await makePnpProject({dependencies: v1(`config`)}, {settings: ON, packages});
  const script = `require('module').createRequire(process.argv[1]).resolve(process.argv[2])`;
  const find = (from, specifier) => runNode(project, [`-p`, script, from, specifier]).stdout.trim();

  const config = find(project.path(`package.json`), `config`);
  const plugin = find(find(config, `base`), `plugin/strict`);

  expect(await project.output([`node`, `-p`, `require(process.argv[1]).name`, plugin])).toBe(`strict\n`);
  expect([find(config, `./rules`), find(config, `unnamed`)]).toEqual([config.replace(`index.js`, `rules.js`), ``]);
});

test(`Next's copy has its types, and no manifest that would make Turbopack take it for Next`, async () => {
  const next = release(`next`, {'link.js': ``, 'link.d.ts': `declare const link: 'link';\nexport = link;\n`});

  const project = await makePnpProject({...ESM, dependencies: v1(`next`)}, {settings: ON, packages: [next], files: {
    'main.cts': `import link = require('next/link');\nconst n: null = link;\n`,
  }});

  const program = ts.createProgram([project.path(`main.cts`)], {module: ts.ModuleKind.Node16, lib: [`lib.es5.d.ts`], types: [], strict: true});

  expect(program.getSemanticDiagnostics(program.getSourceFile(project.path(`main.cts`))).map(({messageText}) => messageText)).toEqual([
    `Type '"link"' is not assignable to type 'null'.`,
  ]);

  expect(project.exists(`node_modules/next/package.json`)).toBe(false);
});

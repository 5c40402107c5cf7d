import {makeFolder, readFiles} from '../rig';

import {build, DIST, makeMonorepo, mapValues, NOT_CLONED} from './setUp';

const makeTsconfig = options => ({compilerOptions: {outDir: `dist`, types: [], lib: [`es5`], skipLibCheck: true, ...options}, include: [`src`]});

const TYPESCRIPT = {
  fields: {devDependencies: {typescript: `5.9.3`}},
  files: {'src/a.ts': `/// <reference path="../../../shared/types.d.ts" />\nexport const a: Shared = 1;\n`, 'src/b.ts': `export const b = 1;\n`},
};

/** Each tool reads a file in shared/, which nothing declares. */
const TOOLS = {
  tsc: {...TYPESCRIPT, command: `tsc`, files: {...TYPESCRIPT.files, 'tsconfig.json': makeTsconfig({})}},
  incremental: {
    ...TYPESCRIPT,
    command: `tsc --incremental`,
    meta: {outputs: [`dist/**`], clean: false},
    files: {...TYPESCRIPT.files, 'tsconfig.json': makeTsconfig({tsBuildInfoFile: `dist/build.tsbuildinfo`})},
  },
  eslint: {
    command: `eslint .`,
    meta: {cache: true},
    fields: {devDependencies: {eslint: `9.37.0`}},
    files: {'src/a.js': `export const a = 1;\n`, 'eslint.config.mjs': `import rules from '../../shared/rules.mjs';\nexport default [{rules}];\n`},
  },
  jest: {
    command: `jest`,
    meta: {cache: true},
    fields: {devDependencies: {jest: `30.2.0`}},
    files: {'src/a.test.js': `test('a', () => expect(require('fs').readFileSync('../../shared/a.local', 'utf8') + process.env.FLAVOR).toBeTruthy());\n`},
  },
  vite: {
    command: `vite build`,
    fields: {devDependencies: {vite: `6.3.6`}},
    files: {'index.html': `<script type="module" src="/src/a.js"></script>`, 'src/a.js': `import a from '../../../shared/a.js';\nconsole.log(a);\n`},
  },
  esbuild: {
    command: `esbuild src/a.js --bundle --outdir=dist`,
    fields: {devDependencies: {esbuild: `0.25.10`}},
    files: {'src/a.js': `import a from '../../../shared/a.js';\nconsole.log(a);\n`},
  },
};

const makeShared = value => ({
  'shared/types.d.ts': `type Shared = 1 | ${value};\n`,
  'shared/rules.mjs': `export default {semi: ${value}};\n`,
  'shared/a.js': `export default 'value ${value}';\n`,
  'shared/a.local': `${value}`,
});

test.each([`pnp`, `node-modules`])(`real tools hit, in another clone too, and miss on an undeclared input, under %s`, async nodeLinker => {
  const settings = {nodeLinker, enableScripts: true, taskCacheFolder: makeFolder()};
  const project = await makeMonorepo(TOOLS, {realRegistry: true, yarn: `4.18.1`, settings, files: makeShared(1)});

  project.commitAll();

  const first = await build(project);
  expect([first.verdicts, first.notes]).toEqual([mapValues(TOOLS, () => `no earlier result`), {}]);
  expect((await build(project)).verdicts).toEqual(mapValues(TOOLS, () => `hit`));

  const clone = project.copy(NOT_CLONED);
  await clone.output(`install`);

  expect((await build(clone)).verdicts).toEqual(mapValues(TOOLS, () => `hit`));
  expect(readFiles(clone.path(`packages`), /node_modules/)).toEqual(readFiles(project.path(`packages`), /node_modules/));

  expect((await build(clone, `jest#build`, {env: {FLAVOR: `new`}})).verdicts).toEqual({jest: `$FLAVOR was set`});

  for (const [file, content] of Object.entries(makeShared(2)))
    clone.write(file, content);

  expect((await build(clone)).verdicts).toEqual(mapValues(TOOLS, () => expect.stringMatching(/^shared\/.* changed/)));
  expect(clone.read(`packages/esbuild/dist/a.js`)).toContain(`value 2`);
}, 600_000);

test(`TypeScript emits every file after a clean, though its build info isn't declared`, async () => {
  const files = {...TYPESCRIPT.files, 'tsconfig.json': makeTsconfig({rootDir: `src`, incremental: true})};
  const project = await makeMonorepo({lib: {...TYPESCRIPT, command: `tsc`, meta: DIST, files}}, {realRegistry: true, yarn: `4.18.1`, files: makeShared(1)});

  expect((await build(project)).notes.lib).toContain(`it wrote tsconfig.tsbuildinfo`);

  project.write(`packages/lib/src/b.ts`, `export const b = 2;\n`);
  await build(project);

  expect(Object.keys(readFiles(project.path(`packages/lib/dist`)))).toEqual([`a.js`, `b.js`]);
}, 300_000);

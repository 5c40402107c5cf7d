import fs from 'fs';

import {parseLines, YARN_RELEASES} from '../rig';

import {askLanguageServer, askTsserver} from './languageServers';
import {makePnpProject, runNode} from './setUp';
import {EXPECTED, makeTypedProject, summarize} from './typedProject';

const TYPESCRIPT_7 = `7.1.2`;

const withoutLocations = output => output.replace(/'\/[^']*\/node_modules\//g, `'`);

describe.each([`5.9.3`, `6.0.3`, TYPESCRIPT_7])(`TypeScript %s`, version => {
  /** An alias gets no patch. The compiler is then run as editors run it: from the view, outside Yarn. */
  async function installCompiler() {
    const tools = await makePnpProject({devDependencies: {unpatched: `npm:typescript@${version}`}}, {realRegistry: true});
    return tools.path(`node_modules/unpatched/lib`);
  }

  test(`its diagnostics and declarations are those of a node-modules install, but for a transitive import`, async () => {
    const tsc = `${await installCompiler()}/tsc.js`;
    const results = [];

    for (const settings of [{pnpTypesView: true}, {nodeLinker: `node-modules`}]) {
      const project = await makeTypedProject(settings);
      const build = () => withoutLocations(runNode(project, [tsc, `--build`, `packages/app`]).stdout);

      // From version 6 on, no `@types` are automatic unless the project asks for all.
      if (!version.startsWith(`5`))
        project.write(`packages/app/tsconfig.json`, project.read(`packages/app/tsconfig.json`).replace(`"outDir"`, `"types": ["*"], "outDir"`));

      const diagnostics = build();

      for (const name of [`imports.ts`, `module.mts`, `globals.ts`, `untyped.ts`])
        fs.rmSync(project.path(`packages/app/src/${name}`));

      expect(build()).toBe(``);
      const declarations = project.read(`packages/app/dist/inferred.d.ts`);

      project.write(`packages/app/src/transitive.ts`, `import {Thing} from 'inner';\n`);
      results.push({diagnostics, declarations, transitive: summarize(build())});
    }

    const [view, nodeModules] = results;

    expect(summarize(view.diagnostics)).toEqual(EXPECTED);
    expect(view.diagnostics).toBe(nodeModules.diagnostics);
    expect(view.declarations).toBe(nodeModules.declarations.replace(`"inner/part"`, `"inner/part.js"`));
    expect([view.transitive, nodeModules.transitive]).toEqual([[`transitive.ts TS2307`], []]);
  });

  test(`its server gives diagnostics and definitions with no SDK`, async () => {
    const lib = await installCompiler();
    const project = await makeTypedProject({pnpTypesView: true});

    project.write(`packages/app/src/open.ts`, `import {value} from 'plain';\nconst n: null = value;\n`);

    const question = [project.root, project.path(`packages/app/src/open.ts`), {line: 2, column: 18}];
    const answer = version === TYPESCRIPT_7 ? await askLanguageServer(`${lib}/tsc.js`, ...question) : await askTsserver(`${lib}/tsserver.js`, ...question);

    expect(answer).toEqual({
      messages: [`Type '"plain"' is not assignable to type 'null'.`],
      definition: fs.realpathSync(project.path(`packages/app/node_modules/plain/lib/main.d.ts`)),
    });
  });
});

describe.each(Object.keys(YARN_RELEASES))(`Yarn %s`, yarn => {
  test.each([`5.9.3`, TYPESCRIPT_7])(`yarn tsc works with TypeScript %s, through the view only where the patch doesn't apply`, async version => {
    const project = await makePnpProject({devDependencies: {typescript: version, mitt: `3.0.1`}}, {yarn, realRegistry: true, install: false, files: {
      'tsconfig.json': {compilerOptions: {strict: true, module: `preserve`, lib: [`es2020`], noEmit: true}},
      'index.ts': `import type {EventType} from 'mitt';\nconst type: EventType = 1;\n`,
    }});

    // An archive that another Yarn has patched would hide a failure.
    const env = {YARN_ENABLE_GLOBAL_CACHE: `0`, YARN_ENABLE_MIRROR: `0`};

    expect(await project.output(`install`, {env})).not.toContain(`Cannot apply hunk`);
    expect(project.exists(`node_modules`)).toBe(version === TYPESCRIPT_7 || yarn === `4.0.2`);
    expect(summarize((await project.yarn(`tsc`, {env})).stdout)).toEqual([`index.ts TS2322 number`]);
  });
});

test(`a real toolchain works beside the view, and the doctor finds in it only what is wrong`, async () => {
  const project = await makePnpProject({
    dependencies: {express: `5.1.0`},
    devDependencies: {'@types/express': `5.0.3`, 'eslint': `9.37.0`, 'jest': `30.2.0`, 'ts-jest': `29.4.4`, 'typescript': `5.9.3`, 'typescript-eslint': `8.46.0`, 'webpack': `5.102.1`},
    jest: {preset: `ts-jest`, transform: {'\\.ts$': [`ts-jest`, {diagnostics: false}]}},
  }, {realRegistry: true, settings: {pnpTypesView: true, enableScripts: false}, files: {
    'tsconfig.json': {compilerOptions: {strict: true, esModuleInterop: true, declaration: true, skipLibCheck: true, types: []}, files: [`router.ts`]},
    'router.ts': `import express from 'express';\nexport const router = express.Router();\n`,
    'router.test.ts': `import {router} from './router';\ntest('loads', () => expect(typeof router).toBe('function'));\n`,
  }});

  expect((await project.yarn(`jest`)).stderr).toContain(`ts-jest tried to access jest-util`);
  expect(parseLines(await project.output(`pnp doctor --fix --json`))).toMatchObject([{check: `needed-optional-peer`, subject: `ts-jest@29.4.4`, fixed: true}]);

  await project.output(`install`);

  expect(await project.yarn(`jest`)).toMatchObject({code: 0, stderr: expect.stringContaining(`1 passed`)});
  expect(await project.output(`pnp doctor`)).toBe(`No problems found.\n`);
}, 300_000);

test(`the doctor finds the compiler options and the inferred types that the view can't serve`, async () => {
  const project = await makePnpProject({devDependencies: {'@types/express': `5.0.3`, 'typescript': TYPESCRIPT_7}}, {realRegistry: true, workspaces: {other: {dependencies: {'@types/qs': `*`}}}, files: {
    'tsconfig.json': {compilerOptions: {declaration: true, types: []}, files: [`index.ts`]},
    'tsconfig.links.json': {compilerOptions: {preserveSymlinks: true}, files: [`index.ts`]},
    'jsconfig.json': {compilerOptions: {checkJs: true}, files: [`index.ts`]},
    'index.ts': `import type {Request} from 'express';\nexport const getQuery = (request: Request) => request.query;\nexport const getRoute = (request: Request) => request.app;\n`,
  }});

  expect(parseLines((await project.yarn(`pnp doctor --json`)).stdout).map(({check, fix}) => `${check}: ${fix}`)).toEqual([
    `view-compiler-option: Set maxNodeModuleJsDepth to 0`,
    `view-unnameable-type: Annotate the type, or run yarn workspace root add @types/qs`,
    `view-compiler-option: Turn preserveSymlinks off`,
  ]);
});

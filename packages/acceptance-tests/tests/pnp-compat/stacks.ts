// A monorepo with real tools, and how to tell what comes of each. Every checker is given a planted mistake, so one
// that has silently stopped seeing packages shows.
import {makePnpProject, runNode} from './setUp';

export const WORKS = `Works`;

const LIBRARIES = {'@reduxjs/toolkit': `2.9.0`, 'nanoid': `5.1.6`, 'react': `19.3.1`};

const TOOLS = {
  '@biomejs/biome': `2.6.11`,
  '@tailwindcss/postcss': `4.3.5`,
  'eslint': `10.17.0`,
  'jest': `30.5.2`,
  'jiti': `2.7.0`,
  'modern-normalize': `3.0.1`,
  'oxlint': `1.98.0`,
  'postcss': `8.5.35`,
  'postcss-cli': `11.0.1`,
  'prettier': `3.10.3`,
  'prettier-plugin-tailwindcss': `0.8.1`,
  'stylelint': `16.25.0`,
  'stylelint-config-standard': `39.0.1`,
  'tailwindcss': `4.3.5`,
  'typescript': `6.0.3`,
  'typescript-eslint': `8.76.0`,
  'vite': `8.4.4`,
  'vitest': `4.1.12`,
  'webpack': `5.114.1`,
  'webpack-cli': `7.3.3`,
};

const WORKSPACES = {
  // This compiler is what turns the view on.
  typed: {devDependencies: {nanoid: LIBRARIES.nanoid, typescript: `7.1.2`}},
  web: {dependencies: {...LIBRARIES, 'next': `16.5.2`, 'react-dom': LIBRARIES.react}},
};

/** An ES module, a CommonJS one, and a name that a package passes on from another. */
const LIBRARY = `
  import {combineReducers} from '@reduxjs/toolkit';
  import {nanoid} from 'nanoid';
  import {useState} from 'react';

  export const kinds = [combineReducers, nanoid, useState].map(value => typeof value).join();
`;

const KINDS = `function,function,function`;
const TSCONFIG = {compilerOptions: {strict: true, module: `preserve`, noEmit: true, skipLibCheck: true}, include: [`*.ts`]};

const FILES = {
  'src/library.js': LIBRARY,
  'src/main.js': `import {kinds} from './library.js';\nconsole.log(kinds);\n`,
  'src/styled.js': `import 'modern-normalize/modern-normalize.css';\nimport './main.js';\n`,
  'src/wrong.js': `import {nope} from 'nanoid';\nexport const value = nope;\n`,
  'src/a.spec.js': `import {expect, test} from 'vitest';\nimport {kinds} from './library.js';\ntest('a', () => expect(kinds).toBe('${KINDS}'));\n`,
  'src/b.test.js': `test('b', () => expect(typeof require('react').useState).toBe('function'));\n`,
  'src/page.html': `<p class="p-4 flex"></p>\n`,
  'src/tailwind.css': `@import "tailwindcss";\n`,
  'src/wrong.css': `a {\n  colr: red;\n}\n`,
  'lint/wrong.ts': `import {nanoid} from 'nanoid';\nexport const run = async () => await nanoid();\n`,
  'lint/tsconfig.json': TSCONFIG,
  'postcss/postcss.config.mjs': `export default {plugins: {'@tailwindcss/postcss': {}}};\n`,
  'vite.config.mjs': `export default {build: {rolldownOptions: {input: 'src/styled.js', output: {entryFileNames: 'vite.mjs'}}}};\n`,
  'eslint.config.ts': `import ts from 'typescript-eslint';
    export default [...ts.configs.recommendedTypeChecked, {languageOptions: {parserOptions: {projectService: true}}}];\n`,
  'biome.json': {files: {includes: [`src/**`]}, linter: {rules: {preset: `none`, correctness: {noUnresolvedImports: `error`}}}},
  '.prettierrc': {plugins: [`prettier-plugin-tailwindcss`]},
  '.stylelintrc.json': {extends: `stylelint-config-standard`},
  '.gitignore': `.yarn\n.pnp.*\n.next\nnode_modules\ndist\n`,
  'packages/typed/tsconfig.json': TSCONFIG,
  'packages/typed/wrong.ts': `import {nanoid} from 'nanoid';\nexport const id: number = nanoid();\n`,
  'packages/web/library.js': LIBRARY,
  'packages/web/pages/index.js': `import {kinds} from '../library.js';\nexport default function Page() { return <p>{kinds}</p>; }\n`,
};

const showPage = project => project.read(`packages/web/.next/server/pages/index.html`);

/**
 * By its row in the manual's table. `outcomes` has the cells that the row may have, each with what the command then
 * prints. If the command succeeds, what `show` gives is added to that.
 */
export const STACKS = {
  'TypeScript 7': {
    command: `workspace typed tsc`,
    outcomes: {[WORKS]: /^wrong.ts\(2,14\): error TS2322.*\n$/, 'Finds no package': /TS2307/},
  },
  'Vite': {
    command: `vite build`,
    show: project => runNode(project, [`dist/vite.mjs`]).stdout,
    outcomes: {[WORKS]: new RegExp(`\\.css[^]*${KINDS}`)},
  },
  'Vitest': {
    command: `vitest run a.spec`,
    outcomes: {[WORKS]: /Tests +1 passed/},
  },
  'Next with `--webpack`': {
    command: `workspace web next build --webpack`,
    show: showPage,
    outcomes: {[WORKS]: new RegExp(`<p>${KINDS}</p>`)},
  },
  'Next with Turbopack': {
    command: `workspace web next build`,
    show: showPage,
    outcomes: {[WORKS]: new RegExp(`<p>${KINDS}</p>`), 'Says that it finds no Next': /^(?![^]*panic)[^]*Could not find the Next.js package/},
  },
  'webpack': {
    command: `webpack ./src/main.js --mode development`,
    show: project => runNode(project, [`dist/main.js`]).stdout,
    outcomes: {[WORKS]: new RegExp(KINDS)},
  },
  'Jest': {
    command: `jest b.test --no-watchman --no-cache`,
    outcomes: {[WORKS]: /Tests: +1 passed/},
  },
  'typescript-eslint, with eslint.config.ts': {
    command: `eslint lint/wrong.ts`,
    outcomes: {[WORKS]: /await-thenable\s+✖ 1 problem/},
  },
  'oxlint\'s import rules': {
    command: `oxlint --import-plugin -D import/named -D import/namespace -D import/default -f unix src/library.js src/wrong.js`,
    outcomes: {[WORKS]: /^src\/wrong.js.*"nope" not found.*\s+1 problem\s*$/, 'Misses wrong imports': /^\s*$/},
  },
  'Biome\'s `noUnresolvedImports`': {
    command: `biome lint --reporter=github src/library.js src/wrong.js`,
    outcomes: {[WORKS]: /^::error.*no export named nope.\n(?![^]*::error)/, 'Reports every import': /specifier react cannot be resolved/},
  },
  'Stylelint, with a shared config': {
    command: `stylelint src/wrong.css`,
    outcomes: {[WORKS]: /property-no-unknown\s+✖ 1 problem/},
  },
  'Prettier, with a plugin by its name': {
    command: `prettier src/page.html`,
    outcomes: {[WORKS]: /class="flex p-4"/, 'Finds no plugin': /Cannot find package 'prettier-plugin-tailwindcss'/},
  },
  '`@tailwindcss/postcss`': {
    command: `postcss src/tailwind.css --config postcss --no-map`,
    outcomes: {[WORKS]: /\.p-4 \{/, 'Fails before Node 24': /Loading PostCSS Plugin failed/},
  },
};

export async function makeStacksProject(settings) {
  const project = await makePnpProject({dependencies: LIBRARIES, devDependencies: TOOLS}, {settings, workspaces: WORKSPACES, files: FILES, realRegistry: true});
  Object.assign(project.env, {NEXT_TELEMETRY_DISABLED: `1`, DO_NOT_TRACK: `1`, NO_COLOR: `1`});

  return project;
}

/** Gives the cell that fits what a tool does, or else all that it has printed. */
export async function runStack(project, {command, show, outcomes}) {
  const {code, stdout, stderr} = await project.yarn(command);
  const output = stdout + stderr + (code === 0 && show ? show(project) : ``);

  return Object.keys(outcomes).find(cell => outcomes[cell].test(output)) ?? `Exit code ${code}: ${output}`;
}

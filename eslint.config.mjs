import js from '@eslint/js';
import stylistic from '@stylistic/eslint-plugin';
import globals from 'globals';
import typescript from 'typescript-eslint';

import {layers} from './scripts/eslint-layers.mjs';

/** Code that runs without Yarn, and so without its fslib. */
const OUTSIDE_YARN = [
  `packages/install-state/**`,
  `packages/core/sources/observer/preload.ts`,
  `packages/core/sources/watch/**`,
  `packages/plugin-background-scripts/sources/{shared,supervisor}/**`,
  `packages/plugin-pnp-compat/sources/preload/**`,
];

export default [
  {ignores: [`packages/*/bundles/`, `**/dist/`, `.yarn/*`, `!.yarn/plugins/`]},
  js.configs.recommended,
  ...typescript.configs.recommended,
  {
    languageOptions: {globals: globals.node},
    plugins: {'@stylistic': stylistic},
    rules: {
      '@stylistic/arrow-parens': [`error`, `as-needed`],
      '@stylistic/comma-dangle': [`error`, `always-multiline`],
      '@stylistic/eol-last': `error`,
      '@stylistic/indent': [`error`, 2, {SwitchCase: 1}],
      '@stylistic/no-trailing-spaces': `error`,
      '@stylistic/object-curly-spacing': `error`,
      '@stylistic/semi': `error`,
      '@typescript-eslint/array-type': [`error`, {default: `generic`}],
      'eqeqeq': `error`,
      'no-control-regex': `off`,
    },
  },
  {
    files: [`packages/**`, `scripts/**`],
    rules: {'@stylistic/quotes': [`error`, `backtick`]},
  },
  {
    files: [`packages/*/sources/**/*.ts`],
    languageOptions: {parserOptions: {projectService: true}},
    plugins: {skein: {rules: {layers}}},
    rules: {
      'skein/layers': `error`,
      '@typescript-eslint/explicit-module-boundary-types': `error`,
      '@typescript-eslint/no-floating-promises': `error`,
    },
  },
  {
    files: [`packages/*/sources/**`, `scripts/**`],
    rules: {'@stylistic/max-len': [`error`, {code: 140}]},
  },
  {
    files: [`packages/*/sources/**/*.ts`],
    ignores: OUTSIDE_YARN,
    rules: {
      'no-restricted-imports': [`error`, {paths: [`fs`, `fs/promises`, `path`].flatMap(name => [name, `node:${name}`]).map(name => {
        return {name, allowTypeImports: true, message: `Reach files through @yarnpkg/fslib.`};
      })}],
    },
  },
  {
    files: [`packages/*/tests/**`],
    languageOptions: {globals: globals.jest},
  },
  {
    files: [`**/*.cjs`],
    rules: {'@typescript-eslint/no-require-imports': `off`},
  },
];

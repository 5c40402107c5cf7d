/* eslint-disable @typescript-eslint/no-require-imports -- loading any of these takes as long as the usual check, which needs none */
export const lazy = {
  extensions: (): typeof import('@yarnpkg/extensions') => require(`@yarnpkg/extensions`),
  fastGlob: (): typeof import('fast-glob') => require(`fast-glob`),
  parsers: (): typeof import('@yarnpkg/parsers') => require(`@yarnpkg/parsers`),
  semver: (): typeof import('semver') => require(`semver`),
  v8: (): typeof import('v8') => require(`v8`),
  zlib: (): typeof import('zlib') => require(`zlib`),
};

const LONG = `.long.test.ts`;

const shared = {
  modulePathIgnorePatterns: [`<rootDir>/examples`, `<rootDir>/.yarn`, `/fixtures/`],
  transform: {'\\.ts$': [`ts-jest`, {tsconfig: {module: `commonjs`, target: `ES2022`, isolatedModules: true, esModuleInterop: true}}]},
};

module.exports = {
  projects: [
    {...shared, displayName: `quick`, testMatch: [`<rootDir>/packages/*/tests/**/*.test.ts`, `!**/*${LONG}`]},
    // Real tools from the registry, and seeded runs of many installs.
    {...shared, displayName: `long`, testMatch: [`<rootDir>/packages/*/tests/**/*${LONG}`]},
  ],
  globalSetup: `<rootDir>/packages/acceptance-tests/tests/rig/globalSetup.mjs`,
  // The tests mostly wait for other processes. The time-out only catches hangs.
  maxWorkers: `100%`,
  testTimeout: 120_000,
};

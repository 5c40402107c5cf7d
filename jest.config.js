module.exports = {
  testMatch: [`<rootDir>/packages/*/tests/**/*.test.ts`],
  modulePathIgnorePatterns: [`<rootDir>/examples`, `/fixtures/`],
  transform: {'\\.ts$': [`ts-jest`, {tsconfig: {module: `commonjs`, target: `ES2022`, isolatedModules: true, esModuleInterop: true}}]},
  globalSetup: `<rootDir>/packages/acceptance-tests/tests/rig/globalSetup.mjs`,
  // The tests mostly wait for other processes. The time-out only catches hangs.
  maxWorkers: `100%`,
  testTimeout: 120_000,
};

import {Globs} from '../sources/files/Globs';

test.each([
  [[`dist`], `app/dist/a/b.js`, true],
  [[`dist/**`], `app/dist`, true],
  [[`dist/**`], `app/distant`, false],
  [[`**/*.js`], `app/.hidden/a.js`, true],
  [[`*.js`], `app/chart.js/README.md`, false],
  [[`*.js/`], `app/chart.js/README.md`, true],
  [[`build-*`], `app/build-esm/deep/a.js`, true],
  [[`*/out`], `app/a/b/out`, false],
  [[`{dist,lib}/*.{js,map}`], `app/lib/a.map`, true],
  [[`*/(shop)/*.ts`], `app/src/(shop)/page.ts`, true],
  [[`src/[id]/*.ts`], `app/src/[id]/page.ts`, true],
  [[`src/!(*.test).ts`], `app/src/a.test.ts`, false],
  [[`!**/*.map`, `dist`], `app/dist/a.map`, false],
  [[`/tsconfig.*.json`], `tsconfig.base.json`, true],
  [[`../shared/**`], `shared/a.ts`, true],
  [[`/**`], `../outside`, false],
])(`of the folder app, whether %j matches %s is %s`, (globs, name, expected) => {
  expect(new Globs(`app`, globs).matches(name)).toBe(expected);
});

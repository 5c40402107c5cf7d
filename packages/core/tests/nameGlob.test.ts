import {matchesNameGlob} from '../sources/config/nameGlob';

test.each([
  [`test:*`, `test:unit`, true],
  [`test:*`, `test:unit:fast`, false],
  [`test*`, `test.watch`, false],
  [`test**`, `test`, true],
  [`test**`, `test:a.b`, true],
  [`*:css`, `build:css`, true],
  [`a*b*c`, `abbc`, true],
  [`*`, `a/../b`, false],
  [`a[1]?`, `a[1]?`, true],
  [`a[1]?`, `a1x`, false],
  [`${`*a`.repeat(200)}b`, `a`.repeat(500), false],
])(`case %# matches as it should`, (pattern, name, expected) => {
  expect(matchesNameGlob(name, pattern)).toBe(expected);
});

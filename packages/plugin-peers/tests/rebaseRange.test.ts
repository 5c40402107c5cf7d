import {moveRange} from '../sources/sharing/rebaseRange';

test.each([
  [`^1.0.0`, `^1.0.0`],
  [`workspace:packages/x`, `workspace:packages/x`],
  [`user/repository`, `user/repository`],
  [`file:./x`, `file:../tools/x`],
  [`./x.tgz`, `file:../tools/x.tgz`],
  [`portal:../app/x`, `portal:./x`],
  [`link:/x`, `link:/x`],
  [`patch:x@npm%3A1.0.0#~/x.patch`, `patch:x@npm%3A1.0.0#~/x.patch`],
  [`patch:x@npm%3A1.0.0#optional!builtin<compat/x>&optional!./x.patch`, `patch:x@npm%3A1.0.0#optional!builtin<compat/x>&optional!../tools/x.patch`],
])(`%s in a source is %s in the workspace beside it`, (range, expected) => {
  expect(moveRange(range, `/project/tools`, `/project/app`)).toBe(expected);
});

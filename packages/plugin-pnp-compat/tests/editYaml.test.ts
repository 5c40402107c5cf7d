import {editYaml} from '../sources/doctor/editYaml';

const SETTING = {keys: [`pnpWatchFix`], value: `true`};
const EXTENSION = {keys: [`packageExtensions`, `a@^1.0.0`, `dependencies`, `@b/c`], value: `^2.0.0`};

test.each([
  [`an empty file`, ``, `pnpWatchFix: true\n`],
  [`a file of comments`, `# one\n`, `# one\npnpWatchFix: true\n`],
  [`a file with no last newline`, `a: b`, `a: b\npnpWatchFix: true\n`],
  [`a byte-order mark and CRLF`, `\uFEFFa: é\r\n`, `\uFEFFa: é\r\npnpWatchFix: true\r\n`],
  [`an old value with a comment`, `"pnpWatchFix": false  # why\na: b\n`, `"pnpWatchFix": true  # why\na: b\n`],
  [`a nested key of the same name`, `a:\n  pnpWatchFix: x\n`, `a:\n  pnpWatchFix: x\npnpWatchFix: true\n`],
  [`a document marker and a list`, `---\nplugins:\n- a\n`, `---\nplugins:\n- a\npnpWatchFix: true\n`],
])(`a setting goes into %s`, (title, before, after) => {
  expect(editYaml(before, SETTING)).toBe(after);
});

test(`an extension joins the entry that is there, with the file's indentation`, () => {
  const head = `packageExtensions: # ours\n    # first\n    'a@^1.0.0':\n        dependencies:\n            x: "*"\n`;
  const tail = `\n    # second\n    z@*:\n        dependencies: {y: "*"}\n\n# next\nother: 1\n`;

  expect(editYaml(head + tail, EXTENSION)).toBe(`${head}            "@b/c": "^2.0.0"\n${tail}`);
});

test(`an empty mapping is opened`, () => {
  expect(editYaml(`packageExtensions: {} # none\nother: 1\n`, EXTENSION)).toBe(`packageExtensions: # none\n  "a@^1.0.0":\n    dependencies:\n      "@b/c": "^2.0.0"\nother: 1\n`);
});

test.each([`packageExtensions: {z@*: {dependencies: {y: "*"}}}\n`, `{"other": 1}\n`])(`flow style is left alone: %j`, text => {
  expect(editYaml(text, EXTENSION)).toBeNull();
});

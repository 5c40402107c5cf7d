import {editYarnrc} from '../sources/config/editYarnrc';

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
  expect(editYarnrc(before, SETTING)).toBe(after);
});

test(`an extension joins the entry that is there, with the file's indentation`, () => {
  const head = `packageExtensions: # ours\n    # first\n    'a@^1.0.0':\n        dependencies:\n            x: "*"\n`;
  const tail = `\n    # second\n    z@*:\n        dependencies: {y: "*"}\n\n# next\nother: 1\n`;

  expect(editYarnrc(head + tail, EXTENSION)).toBe(`${head}            "@b/c": "^2.0.0"\n${tail}`);
});

test(`an empty mapping is opened`, () => {
  expect(editYarnrc(`packageExtensions: {} # none\nother: 1\n`, EXTENSION)).toBe(`packageExtensions: # none\n  "a@^1.0.0":\n    dependencies:\n      "@b/c": "^2.0.0"\nother: 1\n`);
});

test.each([`packageExtensions: {z@*: {dependencies: {y: "*"}}}\n`, `{"other": 1}\n`])(`flow style is left alone: %j`, text => {
  expect(editYarnrc(text, EXTENSION)).toBeNull();
});

test.each([
  [`a key with no value`, `pnpWatchFix: # why\na: b\n`, `pnpWatchFix: true # why\na: b\n`],
  [`a value on the next line`, `pnpWatchFix: # why\n  false\n`, `pnpWatchFix: # why\n  true\n`],
  [`a file whose last line has no newline`, `pnpWatchFix: x\r\na: b`, `pnpWatchFix: true\r\na: b`],
  [`a folded value`, `pnpWatchFix: >-\n  false\n\na: b\n`, `pnpWatchFix: true\n\na: b\n`],
  [`a key that is there twice`, `pnpWatchFix: a\npnpWatchFix: b\n`, `pnpWatchFix: a\npnpWatchFix: true\n`],
  [`an indented file with an end marker`, `  a: b\n...\n`, `  a: b\n  pnpWatchFix: true\n...\n`],
  [`a file with nothing but a start marker`, `---\n`, `---\npnpWatchFix: true\n`],
  [`a file whose other values look like numbers`, `a: 010\nb: 1.10\nc: ~\n`, `a: 010\nb: 1.10\nc: ~\npnpWatchFix: true\n`],
])(`only the setting changes in %s`, (title, before, after) => {
  expect(editYarnrc(before, SETTING)).toBe(after);
});

test.each([
  [`another setting is an alias of the value`, `pnpWatchFix: &off false\nenableColors: *off\n`],
  [`the text isn't YAML`, `a: [\n`],
  [`the text is a list`, `- a\n`],
  [`there are two documents`, `a: b\n---\nc: d\n`],
])(`nothing is changed if %s`, (title, text) => {
  expect(editYarnrc(text, SETTING)).toBeNull();
});

const PLUGINS = {keys: [`plugins`], value: [`old.cjs`, {path: `.yarn/new.cjs`, checksum: `12`}]};
const NEW_ITEM = `  - path: .yarn/new.cjs\n    checksum: 12\n`;

test.each([
  [`a file without one`, `a: b\n`, `a: b\n\nplugins:\n  - old.cjs\n${NEW_ITEM}`],
  [`an empty list`, `"plugins": [] # none\na: b\n`, `"plugins": # none\n  - old.cjs\n${NEW_ITEM}a: b\n`],
  [`a shorter list`, `plugins:\n  # ours\n  - 'old.cjs' # why\n\n# next\n`, `plugins:\n  # ours\n  - 'old.cjs' # why\n${NEW_ITEM}\n# next\n`],
  [`a list with another item`, `plugins:\n  - old.cjs\n  # new\n  - path: x\n    spec: y\n`, `plugins:\n  - old.cjs\n  # new\n${NEW_ITEM}`],
  [`a longer list`, `plugins:\n  - old.cjs\n${NEW_ITEM}  - more.cjs\na: b\n`, `plugins:\n  - old.cjs\n${NEW_ITEM}a: b\n`],
  [`a list that isn't indented`, `plugins:\r\n- old.cjs\r\n`, `plugins:\r\n- old.cjs\r\n- path: .yarn/new.cjs\r\n  checksum: 12\r\n`],
])(`a list of plugins goes into %s`, (title, before, after) => {
  expect(editYarnrc(before, PLUGINS)).toBe(after);
});

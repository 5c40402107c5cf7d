import fs from 'fs';
import os from 'os';
import path from 'path';

import {Watcher} from '../sources/watch/Watcher';

let root;
let watcher;

function write(file, content = `${Math.random()}`) {
  fs.mkdirSync(path.dirname(path.join(root, file)), {recursive: true});
  fs.writeFileSync(path.join(root, file), content);
}

/** Returns a function that resolves with all that has been reported up to and including the given files. */
function watch(globs, folder = `.`) {
  let seen = new Set();
  let onChange = () => {};

  watcher = new Watcher({
    folder: path.join(root, folder),
    globs,
    onChange: files => {
      files.forEach(file => seen.add(file));
      onChange();
    },
    onError: error => {
      throw error;
    },
  });

  return async (...files) => {
    while (!files.every(file => seen.has(file)))
      await new Promise(resolve => onChange = resolve);

    const reported = [...seen].sort();
    seen = new Set();
    return reported;
  };
}

beforeEach(() => {
  root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `skein-watch-`)));
});

afterEach(() => {
  watcher.close();
  jest.restoreAllMocks();
  fs.rmSync(root, {recursive: true});
});

test.each([
  [[`**/*.ts`], [``, `docs`, `src`, `src/deep`]],
  [[`src/*.ts`], [``, `src`]],
  [[`{src,docs}/**`, `!src/deep`], [``, `docs`, `src`]],
  [[`.cache/*`, `node_modules/a`], [``, `.cache`, `node_modules`, `node_modules/a`]],
])(`%j watches no file, and only the folders that may hold a match`, (globs, folders) => {
  for (const file of [`a.ts`, `src/a.ts`, `src/deep/a.ts`, `docs/a.md`, `.cache/a.ts`, `node_modules/a/a.ts`, `node_modules/b/a.ts`])
    write(file);

  const spy = jest.spyOn(fs, `watch`);
  watch(globs);

  expect(spy.mock.calls.map(([target]) => path.relative(root, target)).sort()).toEqual(folders);
});

test(`edits, atomic saves, new folders, moves, removals and new modes are reported, and other files aren't`, async () => {
  write(`src/a.ts`);
  const changes = watch([`src/**/*.ts`, `!**/*.test.ts`]);

  [`src/a.md`, `src/a.test.ts`, `src/.hidden/a.ts`, `a.ts`, `src/a.ts`, `src/new/deep/b.ts`].forEach(file => write(file));
  expect(await changes(`src/a.ts`, `src/new/deep/b.ts`)).toEqual([`src/a.ts`, `src/new/deep/b.ts`]);

  write(`src/a.tmp`);
  fs.renameSync(path.join(root, `src/a.tmp`), path.join(root, `src/a.ts`));
  fs.renameSync(path.join(root, `src/new`), path.join(root, `src/moved`));
  expect(await changes(`src/moved/deep/b.ts`)).toEqual([`src/a.ts`, `src/moved/deep/b.ts`, `src/new/deep/b.ts`]);

  fs.rmSync(path.join(root, `src`), {recursive: true});
  write(`src/c.ts`);
  expect(await changes(`src/c.ts`)).toEqual([`src/a.ts`, `src/c.ts`, `src/moved/deep/b.ts`]);

  write(`src/c.ts`);
  expect(await changes(`src/c.ts`)).toEqual([`src/c.ts`]);

  fs.chmodSync(path.join(root, `src/c.ts`), 0o755);
  expect(await changes(`src/c.ts`)).toEqual([`src/c.ts`]);
});

test(`globs may lead out of the folder and through links, and a link to a parent ends there`, async () => {
  [`app/src/a`, `shared/a`, `linked/a`, `target`].forEach(file => write(file));

  fs.symlinkSync(`../../linked`, path.join(root, `app/src/linked`));
  fs.symlinkSync(`../../target`, path.join(root, `app/src/file`));
  fs.symlinkSync(`.`, path.join(root, `app/src/loop`));

  const changes = watch([`src`, `../shared`], `app`);
  [`app/src/a`, `shared/a`, `linked/a`, `target`].forEach(file => write(file));

  const expected = [`../shared/a`, `src/a`, `src/file`, `src/linked/a`];
  expect(await changes(...expected)).toEqual(expected);
});

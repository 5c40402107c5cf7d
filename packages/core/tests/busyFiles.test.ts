import fs from 'fs';
import os from 'os';
import path from 'path';

import {remove, removeIfEmpty} from '../sources/files/remove';
import {rename} from '../sources/files/rename';
import {tryLock} from '../sources/state/lock';

let folder;

beforeEach(() => {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), `skein-busy-`));
  fs.writeFileSync(path.join(folder, `file`), `text`);
});

afterEach(() => {
  jest.restoreAllMocks();
  fs.rmSync(folder, {recursive: true, force: true});
});

const refuseWith = code => () => {
  throw Object.assign(new Error(code), {code});
};

/** The next two calls fail as they do on Windows while a virus scanner has the file open. */
function makeBusy(method) {
  jest.spyOn(fs, method).mockImplementationOnce(refuseWith(`EPERM`)).mockImplementationOnce(refuseWith(`EBUSY`));
}

test(`renames and removals wait for a file that is busy`, () => {
  for (const method of [`renameSync`, `rmSync`, `rmdirSync`])
    makeBusy(method);

  rename(path.join(folder, `file`), path.join(folder, `moved`));
  expect(fs.readdirSync(folder)).toEqual([`moved`]);

  remove(path.join(folder, `moved`));
  removeIfEmpty(folder);
  expect(fs.existsSync(folder)).toBe(false);
});

test(`a lock is taken and freed although its files are busy`, async () => {
  const lock = path.join(folder, `lock`);

  makeBusy(`mkdirSync`);
  const unlock = await tryLock(lock);
  const [ownFile] = fs.readdirSync(lock);

  makeBusy(`rmSync`);
  unlock();
  expect(fs.existsSync(path.join(lock, ownFile))).toBe(false);
});

test(`a file that stays busy gives its error in the end, and any other error comes at once`, () => {
  const renameSync = jest.spyOn(fs, `renameSync`).mockImplementation(refuseWith(`EXDEV`));

  expect(() => rename(`a`, `b`)).toThrow(`EXDEV`);
  expect(renameSync).toHaveBeenCalledTimes(1);

  renameSync.mockImplementation(refuseWith(`EBUSY`));
  expect(() => rename(`a`, `b`)).toThrow(`EBUSY`);
});

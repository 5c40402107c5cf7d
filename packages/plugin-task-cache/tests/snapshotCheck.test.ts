import fs from 'fs';
import os from 'os';
import {setTimeout as delay} from 'timers/promises';

import {checkInBackground, describeChildren} from '../sources/files/snapshotCheck';

let root;

beforeEach(() => {
  root = fs.mkdtempSync(`${os.tmpdir()}/skein-snapshots-`);
});

afterEach(() => fs.rmSync(root, {recursive: true}));

function makeFolder(folder) {
  fs.mkdirSync(`${root}/${folder}`);
  fs.writeFileSync(`${root}/${folder}/a.txt`, `a`);

  const {ctimeMs, mtimeMs, size, ino} = fs.lstatSync(`${root}/${folder}/a.txt`);

  return {
    listings: [[folder, describeChildren(fs.readdirSync(`${root}/${folder}`, {withFileTypes: true}))]],
    names: `${folder}/a.txt`,
    stats: Buffer.from(Float64Array.of(ctimeMs, mtimeMs, size, ino).buffer).toString(`base64`),
  };
}

test(`the other thread only vouches for the folders that haven't changed`, async () => {
  const states = [`edited`, `added`, `removed`, `same`].map(makeFolder);

  fs.writeFileSync(`${root}/edited/a.txt`, `longer`);
  fs.writeFileSync(`${root}/added/b.txt`, ``);
  fs.rmSync(`${root}/removed`, {recursive: true});

  const wasUnchanged = checkInBackground(root, states);

  // It goes through them in order, and sends no event.
  while (!wasUnchanged(3))
    await delay(10);

  expect([0, 1, 2].map(wasUnchanged)).toEqual([false, false, false]);
});

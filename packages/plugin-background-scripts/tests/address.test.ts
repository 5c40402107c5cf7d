import {spawnSync} from 'child_process';
import fs from 'fs';
import os from 'os';
import path from 'path';

import {findAddress, getAddressFile, makeAddress, publishAddress} from '../sources/shared/state/address';
import {ProjectHome} from '../sources/shared/state/ProjectHome';

test(`on Windows the pipe's name is random, is kept in the user's profile, and isn't trusted once its supervisor is gone`, () => {
  const profile = fs.mkdtempSync(path.join(os.tmpdir(), `skein-profile-`));
  const {pid: deadPid} = spawnSync(process.execPath, [`--version`]);

  const {platform} = process;
  Object.defineProperty(process, `platform`, {value: `win32`});
  jest.replaceProperty(process, `env`, {LOCALAPPDATA: profile});

  try {
    const home = new ProjectHome(__dirname);
    const pipe = makeAddress(home);

    expect([pipe, pipe === makeAddress(home), findAddress(home)]).toEqual([expect.stringMatching(/pipe\\skein-[\da-f]{32}$/), false, null]);

    publishAddress(home, pipe);
    expect([findAddress(home), getAddressFile(home).startsWith(profile)]).toEqual([pipe, true]);

    fs.writeFileSync(getAddressFile(home), JSON.stringify({version: 1, pipe, pid: deadPid}));
    expect(findAddress(home)).toBe(null);
  } finally {
    Object.defineProperty(process, `platform`, {value: platform});
    jest.restoreAllMocks();
    fs.rmSync(profile, {recursive: true});
  }
});

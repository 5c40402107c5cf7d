import {remove} from '@yarn-skein/core/files/remove';
import {BACKGROUND_VARIABLE} from '@yarn-skein/core/process/processTree';
import {npath, type PortablePath} from '@yarnpkg/fslib';
import fs from 'fs';
import path from 'path';

import type {PortableEnvironment} from '../protocol';
import type {ProjectHome} from '../state/ProjectHome';
import {getMarker} from '../state/survey';

export interface Environment {
  cwd: PortablePath;
  env: NodeJS.ProcessEnv;
  dispose(): void;
}

/** Where the project is now. The supervisor's working directory follows a rename. */
export function findRoot(): string {
  return fs.realpathSync.native(`.`);
}

export function relocate(text: string, from: string, to: string): string {
  return from === to ? text : text.replace(new RegExp(`${from.replace(/[^\w/]/g, `\\$&`)}(?![\\w.-])`, `g`), () => to);
}

/** Gives a client's environment a bin folder that lasts, and points it at where the project is now. */
export function materialize(home: ProjectHome, id: string, portable: PortableEnvironment): Environment {
  const parent = home.getRuntimePath(`bin`);
  fs.mkdirSync(parent, {recursive: true, mode: 0o700});

  const binFolder = fs.mkdtempSync(parent + path.sep);
  const root = findRoot();
  const update = (text: string): string => relocate(relocate(text, portable.binFolder, binFolder), portable.root, root);

  for (const [name, content] of portable.wrappers)
    fs.writeFileSync(path.join(binFolder, name), update(content), {mode: 0o700});

  const env = Object.fromEntries(Object.entries(portable.env).map(([name, value]) => [name, value && update(value)]));

  return {
    cwd: npath.toPortablePath(update(portable.cwd)),
    env: {...env, [BACKGROUND_VARIABLE]: getMarker(home, id)},
    dispose: () => remove(binFolder),
  };
}

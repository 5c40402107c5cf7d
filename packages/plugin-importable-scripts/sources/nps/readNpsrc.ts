import {isPlainObject} from '@yarn-skein/core/config/fields';
import {SkeinError} from '@yarn-skein/core/errors';
import {type Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {decodeText} from '../decodeText';
import type {ModuleRequest} from '../evaluateModule';

export interface NpsSettings {
  config: ModuleRequest | null;
  preload: ModuleRequest | null;
}

/** Like nps, this looks for the first name all the way up before it tries the next. */
export function findUpward(start: PortablePath, names: Array<string>): PortablePath | null {
  const folders = [start];
  for (let folder = start; folder !== ppath.dirname(folder); folder = ppath.dirname(folder))
    folders.push(ppath.dirname(folder));

  const candidates = names.flatMap(name => folders.map(folder => ppath.join(folder, name as Filename)));
  return candidates.find(path => xfs.existsSync(path)) ?? null;
}

function parse(path: PortablePath): Record<string, unknown> {
  let problem = `it holds something else`;

  try {
    const settings = JSON.parse(decodeText(xfs.readFileSync(path)));
    if (isPlainObject(settings))
      return settings;
  } catch (error) {
    problem = (error as Error).message.replace(/\s+/g, ` `);
  }

  throw new SkeinError(`${npath.fromPortablePath(path)}: expected a JSON object such as {"config": "./scripts.js"}, but: ${problem}`);
}

/** Reads the nearest .npsrc. nps takes its paths from the current folder; where that fails, they count from the file's. */
export function readNpsrc(cwd: PortablePath): NpsSettings {
  const path = findUpward(cwd, [`.npsrc`, `.npsrc.json`]);
  if (path === null)
    return {config: null, preload: null};

  const settings = parse(path);
  const file = npath.fromPortablePath(path);

  const readRequest = (field: string): ModuleRequest | null => {
    const value = settings[field] ?? ``;
    if (typeof value !== `string`)
      throw new SkeinError(`${file}, ${field}: expected a string, but got ${JSON.stringify(value)}.`);

    return value === `` ? null : {specifier: value, folders: [cwd, ppath.dirname(path)], origin: `${file}, ${field}`};
  };

  return {config: readRequest(`config`), preload: readRequest(`require`)};
}

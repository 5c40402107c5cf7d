// What the installer needs of Yarn before it has found the project's own. It's built into dist/yarnrc.cjs.
import {Configuration} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

export {parseSyml as parseSettings} from '@yarnpkg/parsers';

export interface YarnLocation {
  /** The release that Yarn would hand over to. */
  yarnPath: string | null;
  rcFilename: string;
}

/** Asks Yarn's own code, which knows YAML, the rc files of the parent and home folders, and the environment. */
export async function locateYarn(folder: string): Promise<YarnLocation> {
  const configuration = await Configuration.find(npath.toPortablePath(folder), null, {strict: false});
  const yarnPath = configuration.get(`yarnPath`);

  return {yarnPath: yarnPath && npath.fromPortablePath(yarnPath), rcFilename: configuration.get(`rcFilename`)};
}

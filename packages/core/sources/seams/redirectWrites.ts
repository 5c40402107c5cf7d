/**
 * Seam: `xfs.writeFilePromise`.
 *
 * `makeScriptEnv` writes the same five wrappers for every script, and can't be told that they are there
 * already. Those writes were a quarter of the time of a run of many short scripts. Should Yarn come to
 * write them some other way, they just reach the disk as before.
 */
import {type Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {processWide} from '../processWide';

type WriteHandler = (name: Filename, content: string) => void;

function patchWriteFile(): Map<PortablePath, WriteHandler> {
  const handlers = new Map<PortablePath, WriteHandler>();
  const writeFilePromise = xfs.writeFilePromise.bind(xfs);

  xfs.writeFilePromise = async (path, content, options) => {
    const handler = typeof path === `string` && handlers.get(ppath.dirname(path));

    return handler && typeof content === `string`
      ? handler(ppath.basename(path), content)
      : await writeFilePromise(path, content, options);
  };

  return handlers;
}

/** While `body` runs, the text files that Yarn writes into the folder go to the handler instead. */
export async function redirectWrites<T>(folder: PortablePath, handler: WriteHandler, body: () => Promise<T>): Promise<T> {
  const handlers = processWide(`redirectWrites`, patchWriteFile).set(folder, handler);

  try {
    return await body();
  } finally {
    handlers.delete(folder);
  }
}

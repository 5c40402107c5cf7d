import {type PortablePath, xfs} from '@yarnpkg/fslib';
import type {Readable} from 'stream';

const MAX_CHUNK_SIZE = 1024 * 1024;

/**
 * Streams a file in large chunks. It's opened at once, so a missing file throws here, and one that is replaced later is
 * still read whole.
 */
export function readChunks(file: PortablePath): Readable & {size: number} {
  const fd = xfs.openSync(file, `r`);
  const {size} = xfs.fstatSync(fd);

  // fslib passes these options on to Node, though its types don't list them all.
  const options = {fd, highWaterMark: Math.min(size + 1, MAX_CHUNK_SIZE)};
  return Object.assign(xfs.createReadStream(file, options), {size});
}

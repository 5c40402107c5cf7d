import {type PortablePath, xfs} from '@yarnpkg/fslib';
import crypto from 'crypto';

const CHUNK_SIZE = 1024 * 1024;
const CURRENT_POSITION = -1;
const DIGEST_LENGTH = 27;

let chunk: Buffer | undefined;

function hashInSteps(algorithm: string, text: string, encoding: `base64url` | `hex`): string {
  return crypto.createHash(algorithm).update(text).digest(encoding);
}

/** A run digests thousands of short texts. `crypto.hash` is several times faster at that, but Node 18 lacks it. */
const hashText = (crypto as {hash?: typeof hashInSteps}).hash ?? hashInSteps;

/** For keys and the names of files, where the case of a letter may get lost. */
export function digestToHex(text: string): string {
  return hashText(`sha256`, text, `hex`);
}

export function digestText(text: string): string {
  return hashText(`sha256`, text, `base64url`).slice(0, DIGEST_LENGTH);
}

export function digestFile(file: PortablePath): string {
  const hash = crypto.createHash(`sha256`);
  const descriptor = xfs.openSync(file, `r`);

  chunk ??= Buffer.allocUnsafe(CHUNK_SIZE);

  try {
    for (let size; (size = xfs.readSync(descriptor, chunk, 0, CHUNK_SIZE, CURRENT_POSITION)) > 0;)
      hash.update(chunk.subarray(0, size));
  } finally {
    xfs.closeSync(descriptor);
  }

  return hash.digest(`base64url`).slice(0, DIGEST_LENGTH);
}

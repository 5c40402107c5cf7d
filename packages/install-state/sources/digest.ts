import crypto from 'crypto';
import fs from 'fs';
import path from 'path';

import {ifPresent, listFolder} from './files';

const CARRIAGE_RETURN = 13;
const BYTE_ORDER_MARK_START = 0xEF;
const CHUNK_SIZE = 1024 * 1024;

export function digest(data: string | Buffer): string {
  return crypto.createHash(`sha256`).update(data).digest(`hex`);
}

/** Line endings and a byte-order mark don't count. */
export function digestTextFile(file: string): string | null {
  const content = ifPresent(() => fs.readFileSync(file));
  if (content === null)
    return null;

  const mayNeedCleaning = content.includes(CARRIAGE_RETURN) || content[0] === BYTE_ORDER_MARK_START;
  return digest(mayNeedCleaning ? content.toString().replace(/^\uFEFF|\r(?=\n)/g, ``) : content);
}

function digestFile(file: string): string {
  const hash = crypto.createHash(`sha256`);
  const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  const descriptor = fs.openSync(file, `r`);

  try {
    for (let size; (size = fs.readSync(descriptor, chunk)) > 0;)
      hash.update(chunk.subarray(0, size));
  } finally {
    fs.closeSync(descriptor);
  }

  return hash.digest(`hex`);
}

/** All that Yarn would copy from a folder. The project is left out, should it lie inside, since each install changes it. */
export function* walk(folder: string, root: string): Generator<[file: string, stats: fs.Stats]> {
  for (const name of listFolder(folder)) {
    const file = path.join(folder, name);
    const stats = file === root ? null : ifPresent(() => fs.lstatSync(file));

    if (stats)
      yield [file, stats];
    if (stats?.isDirectory())
      yield* walk(file, root);
  }
}

/** Every byte and mode counts, as it does for Yarn's own hash of a `file:` dependency. */
export function digestContent(source: string, root: string): string | null {
  const stats = ifPresent(() => fs.statSync(source));
  if (!stats?.isDirectory())
    return stats && digestFile(source);

  return digest(JSON.stringify([...walk(source, root)].map(([file, entry]) => {
    return [path.relative(source, file), entry.mode, entry.isFile() ? digestFile(file) : entry.isSymbolicLink() && fs.readlinkSync(file)];
  })));
}

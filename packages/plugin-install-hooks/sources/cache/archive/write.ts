import fs from 'fs';
import path from 'path';
import {Header, type HeaderData} from 'tar/header';
import {Pax} from 'tar/pax';
import {promisify} from 'util';
import zlib from 'zlib';

import {ARCHIVE_VERSION, type Description, type Index, INDEX_NAME} from './format';

const BLOCK_SIZE = 512;

/** Batches are compressed on several threads at once, each as a gzip member of its own. */
const BATCH_SIZE = 2 * 1024 * 1024;
const BATCHES_IN_FLIGHT = 4;

const gzip = promisify(zlib.gzip);

export interface Part {
  name: string;
  path: string;
  /** Picks among the children of a folder, and of the scopes in it, by path. */
  includes?: (file: string) => boolean;
}

interface Entry {
  name: string;
  file: string;
  type: `File` | `Directory` | `SymbolicLink`;
}

function addEntries(entries: Array<Entry>, name: string, file: string, kind: fs.Dirent | fs.Stats, includes?: Part[`includes`]): void {
  if (kind.isFile() || kind.isSymbolicLink())
    entries.push({name, file, type: kind.isFile() ? `File` : `SymbolicLink`});

  if (!kind.isDirectory())
    return;

  entries.push({name, file, type: `Directory`});

  for (const child of fs.readdirSync(file, {withFileTypes: true}))
    if (includes?.(file + path.sep + child.name) ?? true)
      addEntries(entries, `${name}/${child.name}`, file + path.sep + child.name, child, child.name.startsWith(`@`) ? includes : undefined);
}

function* encodeHeader(data: HeaderData): Generator<Buffer> {
  const header = new Header(data);

  if (header.encode())
    yield new Pax({path: data.path, linkpath: data.linkpath, size: data.size}).encode();

  yield header.block!;
}

function getPadding(size: number): Buffer {
  return Buffer.alloc(-size & (BLOCK_SIZE - 1));
}

/** Junctions, and links that a build has made, may be absolute. */
function readLink(root: string, file: string): string {
  const target = fs.readlinkSync(file);
  const isMovable = path.isAbsolute(target) && (process.platform === `win32` || target.startsWith(root + path.sep));

  return (isMovable ? path.relative(path.dirname(file), target) : target).replaceAll(path.sep, `/`);
}

function* encodeFile({name, file}: Entry): Generator<Buffer> {
  const descriptor = fs.openSync(file, `r`);

  try {
    const {size, mode, mtime} = fs.fstatSync(descriptor);
    yield* encodeHeader({path: name, type: `File`, size, mode: mode & 0o777, mtime});

    for (let left = size; left > 0;) {
      const chunk = Buffer.allocUnsafe(Math.min(left, BATCH_SIZE));
      const length = fs.readSync(descriptor, chunk);
      if (length === 0)
        throw new Error(`${file} changed while it was read`);

      left -= length;
      yield chunk.subarray(0, length);
    }

    yield getPadding(size);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The calls are synchronous because there are tens of thousands, and a trip to the thread pool costs more than each. */
function* encodeTar(index: Index, entries: Array<Entry>, onProgress: (fraction: number) => void): Generator<Buffer> {
  const text = Buffer.from(JSON.stringify(index));
  yield* [...encodeHeader({path: INDEX_NAME, type: `File`, size: text.length, mode: 0o644}), text, getPadding(text.length)];

  for (const [position, entry] of entries.entries()) {
    const {name, file, type} = entry;

    onProgress(position / entries.length);
    yield* type === `File` ? encodeFile(entry) : encodeHeader({path: name, type, size: 0, mode: 0o755, linkpath: type === `SymbolicLink` ? readLink(index.root, file) : undefined});
  }

  yield Buffer.alloc(2 * BLOCK_SIZE);
}

function* batch(chunks: Iterable<Buffer>): Generator<Buffer> {
  let pending: Array<Buffer> = [];
  let size = 0;

  for (const chunk of chunks) {
    pending.push(chunk);

    if ((size += chunk.length) >= BATCH_SIZE) {
      yield Buffer.concat(pending);
      [pending, size] = [[], 0];
    }
  }

  yield Buffer.concat(pending);
}

/** Streams an archive of the parts that exist. */
export async function* writeArchive(description: Description, parts: Array<Part>, onProgress: (fraction: number) => void): AsyncGenerator<Buffer> {
  const entries: Array<Entry> = [];

  for (const part of parts.filter(part => fs.existsSync(part.path)))
    addEntries(entries, part.name, part.path, fs.statSync(part.path), part.includes);

  const compressing: Array<Promise<Buffer>> = [];

  for (const data of batch(encodeTar({version: ARCHIVE_VERSION, ...description, entries: entries.length}, entries, onProgress)))
    if (compressing.push(gzip(data, {level: 1, chunkSize: BATCH_SIZE})) > BATCHES_IN_FLIGHT)
      yield await compressing.shift()!;

  yield* compressing;
}

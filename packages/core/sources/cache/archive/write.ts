import {npath, type PortablePath, ppath, type Stats, xfs} from '@yarnpkg/fslib';
import {pipeline} from 'stream/promises';
import {Header, type HeaderData} from 'tar/header';
import {Pax} from 'tar/pax';
import {promisify} from 'util';
import zlib from 'zlib';

import {readChunks} from '../readChunks';
import type {OnProgress} from '../stores/Store';

import type {ArchiveEntry} from './entries';
import {type ArchiveIndex, INDEX_NAME} from './format';

const BLOCK_SIZE = 512;

/** Batches are compressed on several threads at once, each as a gzip member of its own. */
const BATCH_SIZE = 2 * 1024 * 1024;
const BATCHES_IN_FLIGHT = 4;

const gzip = promisify(zlib.gzip);

/** A run of compressed entries. Gzip members can be joined, so an archive may be made of sections from different times. */
export interface Section {
  count: number;
  read(): AsyncIterable<Buffer>;
}

/** Sees the bytes of a file as they go into an archive. It gives null for a file that it has no interest in, and may throw. */
export type FileInspector = (file: PortablePath, stats: Stats) => {update(chunk: Buffer): void, end(): void} | null;

export interface SectionOptions {
  onProgress?: OnProgress;
  inspect?: FileInspector;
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

/** A junction is always absolute, and is stored as the relative link that it stands for. */
function readLink(file: PortablePath): string {
  const target = xfs.readlinkSync(file);
  const isJunction = process.platform === `win32` && ppath.isAbsolute(target);

  return isJunction ? ppath.relative(ppath.dirname(file), target) : target;
}

/**
 * A strict umask on the machine that saves would make the files unreadable for other users wherever they are restored.
 * So the rights that it has taken away are put back, and the umask of the restoring machine decides.
 */
function undoUmask(mode: number, umask: number): number {
  const ownersRights = (mode >> 6) & 0o5;
  return (mode & 0o777) | (ownersRights * 0o11 & umask);
}

function* encodeFile({name, file}: ArchiveEntry, umask: number, inspect?: FileInspector): Generator<Buffer> {
  const descriptor = xfs.openSync(file, `r`);

  try {
    const stats = xfs.fstatSync(descriptor);
    const {size, mode, mtime} = stats;
    const inspection = inspect?.(file, stats);

    yield* encodeHeader({path: name, type: `File`, size, mode: undoUmask(mode, umask), mtime});

    for (let left = size; left > 0;) {
      const chunk = Buffer.allocUnsafe(Math.min(left, BATCH_SIZE));
      const length = xfs.readSync(descriptor, chunk, 0, chunk.length, size - left);
      if (length === 0)
        throw new Error(`${npath.fromPortablePath(file)} changed while it was read`);

      left -= length;
      inspection?.update(chunk.subarray(0, length));
      yield chunk.subarray(0, length);
    }

    inspection?.end();
    yield getPadding(size);
  } finally {
    xfs.closeSync(descriptor);
  }
}

/** The calls are synchronous because there are tens of thousands, and a trip to the thread pool costs more than each. */
function* encodeEntries(entries: Array<ArchiveEntry>, {onProgress, inspect}: SectionOptions): Generator<Buffer> {
  const umask = process.umask();

  for (const [position, entry] of entries.entries()) {
    const {name, file, type} = entry;
    onProgress?.(position / entries.length);

    if (type === `File`) {
      yield* encodeFile(entry, umask, inspect);
    } else {
      const linkpath = type === `SymbolicLink` ? readLink(file) : undefined;
      yield* encodeHeader({path: name, type, size: 0, mode: 0o755, linkpath});
    }
  }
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

async function* compress(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const compressing: Array<Promise<Buffer>> = [];

  for (const data of batch(chunks)) {
    // A run may write hundreds of tiny archives, and a large buffer for each would keep the garbage collector busy.
    const chunkSize = Math.min(data.length + BLOCK_SIZE, BATCH_SIZE);

    if (compressing.push(gzip(data, {level: 1, chunkSize})) > BATCHES_IN_FLIGHT)
      yield await compressing.shift()!;
  }

  yield* compressing;
}

/** The files are read when the archive is written. */
export function makeSection(entries: Array<ArchiveEntry>, options: SectionOptions = {}): Section {
  return {count: entries.length, read: () => compress(encodeEntries(entries, options))};
}

/** Reads a section's files now, and keeps the result in a file. They are then free to change. */
export async function freezeSection({count, read}: Section, file: PortablePath): Promise<Section> {
  await pipeline(read(), xfs.createWriteStream(file));
  return {count, read: () => readChunks(file)};
}

/** Streams an archive. An entry's folder must come before it, in the same section or an earlier one. */
export async function* writeArchive(index: Omit<ArchiveIndex, `entries`>, sections: Array<Section>): AsyncGenerator<Buffer> {
  const entries = sections.reduce((total, {count}) => total + count, 0);
  const text = Buffer.from(JSON.stringify({...index, entries}));
  const header = encodeHeader({path: INDEX_NAME, type: `File`, size: text.length, mode: 0o644});

  yield* compress([...header, text, getPadding(text.length)]);

  for (const section of sections)
    yield* section.read();

  yield* compress([Buffer.alloc(2 * BLOCK_SIZE)]);
}

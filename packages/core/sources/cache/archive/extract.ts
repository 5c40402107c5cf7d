import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
// eslint-disable-next-line no-restricted-imports -- fslib has no writeFile for a descriptor, and its symlink respells the target
import {symlinkSync, writeFileSync} from 'fs';
import {Writable} from 'stream';
import {pipeline} from 'stream/promises';
import {Parser} from 'tar/parse';
import type {ReadEntry} from 'tar/read-entry';
import {setImmediate} from 'timers/promises';
import zlib from 'zlib';

import {type ArchiveIndex, INDEX_NAME} from './format';

/** Inflating happens on another thread. Large buffers let it run ahead while this one writes many small files. */
const INFLATE_OPTIONS = {chunkSize: 4 * 1024 * 1024, highWaterMark: 32 * 1024 * 1024};

/** The inflating thread only gets more input when the event loop turns, so the loop is let turn after this many bytes. */
const SLICE_SIZE = 512 * 1024;

const MAX_INDEX_SIZE = 64 * 1024 * 1024;

/** A name that means one child of its folder on this system. */
const PLAIN_NAME = process.platform === `win32` ? /^(?![. ]+$)[^\\:]+$/ : /^(?!\.\.?$).+$/s;

export interface Destination<Index> {
  key: string;
  /** The format versions that the caller can read. */
  versions: Array<number>;
  /** An empty folder. */
  folder: PortablePath;
  /**
   * Called before anything is written. It checks the caller's own fields and throws if the archive won't do.
   * Otherwise it tells which parts the archive may hold, by name, and where each will end up.
   */
  listParts: (index: Index) => Map<string, PortablePath>;
}

function parseIndex<Index extends ArchiveIndex>(text: string, {key, versions}: Destination<Index>): Index {
  const index: Index | null = JSON.parse(text);

  if (index === null || !versions.includes(index.version))
    throw new Error(`its format version is ${index?.version}, and this Skein reads ${versions.join(` and `)}`);
  if (index.key !== key)
    throw new Error(`it was saved under another key`);

  return index;
}

/** Writes entries, and only ever into folders that it has made itself, so that no name and no link can lead out. */
class Extractor<Index extends ArchiveIndex> {
  private readonly folders = new Set<string>();
  private descriptor: number | null = null;
  private count = 0;
  private index: Index | null = null;
  private parts = new Map<string, PortablePath>();

  constructor(private readonly destination: Destination<Index>) {}

  add(entry: ReadEntry): void {
    if (this.index === null)
      return this.readIndex(entry);

    const name = entry.path.replace(/\/$/, ``);
    const separator = name.lastIndexOf(`/`);

    const isInside = separator < 0
      ? this.parts.has(name) && entry.type !== `SymbolicLink`
      : this.folders.has(name.slice(0, separator)) && PLAIN_NAME.test(name.slice(separator + 1));

    if (!isInside)
      throw new Error(`its entry ${JSON.stringify(entry.path)} lies outside what it may hold`);

    this.count++;
    this.create(name, `${this.destination.folder}/${name}` as PortablePath, entry);
  }

  finish(): Index {
    if (this.index === null || this.index.entries !== this.count || this.descriptor !== null)
      throw new Error(`it's cut short`);

    return this.index;
  }

  close(): void {
    if (this.descriptor !== null)
      xfs.closeSync(this.descriptor);

    this.descriptor = null;
  }

  private readIndex(entry: ReadEntry): void {
    if (entry.path !== INDEX_NAME || entry.size > MAX_INDEX_SIZE)
      throw new Error(`it isn't an archive of Skein's`);

    const chunks: Array<Buffer> = [];

    entry.on(`end`, () => {
      this.index = parseIndex(Buffer.concat(chunks).toString(), this.destination);
      this.parts = this.destination.listParts(this.index);
    });

    entry.on(`data`, chunk => chunks.push(chunk));
  }

  private create(name: string, file: PortablePath, entry: ReadEntry): void {
    if (entry.type === `File`) {
      const descriptor = this.descriptor = xfs.openSync(file, `wx`, (entry.mode ?? 0o644) & 0o777);
      entry.on(`end`, () => this.close()).on(`data`, chunk => writeFileSync(descriptor, chunk));
      return;
    }

    if (entry.type === `Directory`) {
      xfs.mkdirSync(file);
      this.folders.add(name);
    } else if (entry.type !== `SymbolicLink`) {
      throw new Error(`its entry ${JSON.stringify(entry.path)} is no file, folder or symbolic link`);
    } else if (process.platform === `win32`) {
      // Only junctions can be made without privileges, and they are absolute.
      const [part, ...rest] = name.split(`/`);
      const finalFolder = ppath.resolve(this.parts.get(part)!, ...rest.slice(0, -1));

      xfs.symlinkSync(ppath.resolve(finalFolder, npath.toPortablePath(entry.linkpath!)), file, `junction`);
    } else {
      symlinkSync(entry.linkpath!, file);
    }

    entry.resume();
  }
}

/** A `for await` over the inflated stream would do too, but that joins all the chunks that are waiting, which copies them. */
function makeParserSink(parser: Parser): Writable {
  const parseInSlices = async (chunk: Buffer): Promise<void> => {
    // If inflating fails meanwhile, the caller clears the folder at once, and nothing may be written after that.
    for (let start = 0; start < chunk.length && !sink.destroyed; start += SLICE_SIZE) {
      parser.write(chunk.subarray(start, start + SLICE_SIZE));
      await setImmediate();
    }
  };

  const sink = new Writable({write: (chunk, _encoding, done) => parseInSlices(chunk).then(() => done(), done)});
  return sink;
}

/** Resolves only if the archive is whole, and is the one that was asked for. */
export async function extractArchive<Index extends ArchiveIndex>(
  archive: AsyncIterable<Buffer>,
  destination: Destination<Index>,
): Promise<Index> {
  const extractor = new Extractor(destination);

  // The parser calls back while it's written to, so an error in a handler is thrown by `write`.
  const parser = new Parser({strict: true, brotli: false, zstd: false, onReadEntry: entry => extractor.add(entry)});

  try {
    await pipeline(archive, zlib.createGunzip(INFLATE_OPTIONS), makeParserSink(parser));
    parser.end();

    return extractor.finish();
  } catch (error) {
    const {code, message} = error as NodeJS.ErrnoException;
    throw /^(Z|TAR)_/.test(code ?? ``) ? new Error(`what it holds is damaged, or no archive (${message})`) : error;
  } finally {
    extractor.close();
  }
}

import {readText, writeAtomically} from '@yarn-skein/install-state/sources/files';
import {createHash} from 'crypto';
import fs from 'fs';

const FORMAT_VERSION = 1;

const CHUNK_SIZE = 1024 * 1024;
const DIGEST_LENGTH = 27;

/** A file may change again within the tick in which it was read, and some file systems count in twos of seconds. */
const SETTLING_TIME = 2500;

/** Beyond this many, the files that a run hasn't asked about are forgotten. */
const MAX_FILES = 200_000;

type Known = [size: number, modified: number, changed: number, inode: number, digest: string];

let chunk: Buffer | undefined;

export function digestText(text: string): string {
  return createHash(`sha256`).update(text).digest(`base64url`).slice(0, DIGEST_LENGTH);
}

export function digestFile(file: string): string {
  const hash = createHash(`sha256`);
  const descriptor = fs.openSync(file, `r`);

  chunk ??= Buffer.allocUnsafe(CHUNK_SIZE);

  try {
    for (let size; (size = fs.readSync(descriptor, chunk)) > 0;)
      hash.update(chunk.subarray(0, size));
  } finally {
    fs.closeSync(descriptor);
  }

  return hash.digest(`base64url`).slice(0, DIGEST_LENGTH);
}

function readKnown(file: string): Map<string, Known> {
  try {
    const {version, names, files} = JSON.parse(readText(file) ?? `{}`);
    return new Map(version === FORMAT_VERSION ? names.map((name: string, index: number) => [name, files[index]]) : []);
  } catch {
    return new Map();
  }
}

/** Remembers the digests of files from run to run. No program can set a change time, so an equal `stat` means equal content. */
export class Digests {
  private readonly known: Map<string, Known>;
  private readonly asked = new Set<string>();
  private hasNews = false;

  constructor(private readonly file: string) {
    this.known = readKnown(file);
  }

  get(name: string, file: string, {size, mtimeMs, ctimeMs, ino}: fs.Stats): string {
    if (this.known.size > MAX_FILES)
      this.asked.add(name);

    const known = this.known.get(name);
    if (known?.[0] === size && known[1] === mtimeMs && known[2] === ctimeMs && known[3] === ino)
      return known[4];

    const isSettled = Math.max(ctimeMs, mtimeMs) < Date.now() - SETTLING_TIME;
    const digest = digestFile(file);

    if (isSettled) {
      this.known.set(name, [size, mtimeMs, ctimeMs, ino, digest]);
      this.hasNews = true;
    }

    return digest;
  }

  save(): void {
    if (!this.hasNews)
      return;

    const names = [...this.known.keys()].filter(name => this.asked.size === 0 || this.asked.has(name));
    writeAtomically(this.file, JSON.stringify({version: FORMAT_VERSION, names, files: names.map(name => this.known.get(name))}));

    this.hasNews = false;
  }
}

import {readText, writeAtomically} from '@yarn-skein/core/files/portable';
import type {PortablePath, Stats} from '@yarnpkg/fslib';

import {digestFile} from './digests';

const FORMAT_VERSION = 1;

/**
 * A file may change again without getting a new time, since some file systems count in twos of seconds. So a digest is
 * only kept if the file was this many milliseconds old when it was read.
 */
const SETTLING_TIME = 2500;

/** Beyond this many, the files that a run hasn't asked about are forgotten. */
const MAX_FILES = 200_000;

type KnownDigest = [size: number, modified: number, changed: number, inode: number, digest: string];

export function isSettled({ctimeMs, mtimeMs}: Stats, readAt: number): boolean {
  return Math.max(ctimeMs, mtimeMs) < readAt - SETTLING_TIME;
}

function readKnown(file: PortablePath): Map<string, KnownDigest> {
  const known = new Map<string, KnownDigest>();

  try {
    const {version, names, files} = JSON.parse(readText(file) ?? `{}`);

    if (version === FORMAT_VERSION)
      names.forEach((name: string, index: number) => known.set(name, files[index]));
  } catch {
    // If the list is damaged, the files are read again.
  }

  return known;
}

/** Remembers the digests of files from run to run. No program can set a change time, so an equal `stat` means equal content. */
export class KnownDigests {
  private loaded?: Map<string, KnownDigest>;
  private readonly asked = new Set<string>();
  private hasNews = false;

  constructor(private readonly file: PortablePath) {}

  private get known(): Map<string, KnownDigest> {
    this.loaded ??= readKnown(this.file);
    return this.loaded;
  }

  /** Undefined if the file has to be read. */
  find(name: string, {size, mtimeMs, ctimeMs, ino}: Stats): string | undefined {
    if (this.known.size > MAX_FILES)
      this.asked.add(name);

    const known = this.known.get(name);
    const isUnchanged = known?.[0] === size && known[1] === mtimeMs && known[2] === ctimeMs && known[3] === ino;

    return isUnchanged ? known[4] : undefined;
  }

  read(name: string, file: PortablePath, stats: Stats): string {
    const mayKeep = isSettled(stats, Date.now());
    const digest = digestFile(file);

    if (mayKeep) {
      this.known.set(name, [stats.size, stats.mtimeMs, stats.ctimeMs, stats.ino, digest]);
      this.hasNews = true;
    }

    return digest;
  }

  save(): void {
    if (!this.hasNews)
      return;

    const names = [...this.known.keys()].filter(name => this.asked.size === 0 || this.asked.has(name));
    const files = names.map(name => this.known.get(name));

    writeAtomically(this.file, JSON.stringify({version: FORMAT_VERSION, names, files}));
    this.hasNews = false;
  }
}

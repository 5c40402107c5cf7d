import {readChunks} from '@yarn-skein/core/cache/readChunks';
import type {Store} from '@yarn-skein/core/cache/stores/Store';
import {hasErrorCode} from '@yarn-skein/core/errors';
import {remove} from '@yarn-skein/core/files/remove';
import type {Configuration} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import pLimit from 'p-limit';
import {Readable} from 'stream';
import {buffer} from 'stream/consumers';
import {pipeline} from 'stream/promises';

import type {WorkTree} from '../files/WorkTree';

import {decodeEntry, encodeEntry, listFiles, makeArchiveKey, type SavedOutput, type SavedResult} from './format';
import {LocalStore, STORE_SETTINGS} from './LocalStore';

const PARALLEL_UPLOADS = 4;

/** Only the first warning on each topic is shown. */
export type Warn = (topic: string, message: string) => void;

function ignoreProgress(): void {}

/** The folder and the server together. Whatever goes wrong with either is a warning and a miss. */
export class Storage {
  private readonly limitUploads = pLimit(PARALLEL_UPLOADS);
  private readonly uploads: Array<Promise<void>> = [];
  private readonly remoteResults = new Map<string, Array<SavedResult>>();
  private mayUpload: boolean;
  private hasGrown = false;

  private constructor(
    private readonly tree: WorkTree,
    private readonly local: LocalStore,
    /** Set to null once it has failed to answer, so that the other steps don't wait for it too. */
    private server: Store | null,
    private readonly options: {isReadOnly: boolean, warn: Warn},
  ) {
    this.mayUpload = !options.isReadOnly;
  }

  static async open(configuration: Configuration, tree: WorkTree, warn: Warn): Promise<Storage> {
    let server = null;

    if (configuration.get(`taskCacheServer`)) {
      const {openStore} = await import(`@yarn-skein/core/cache/stores/openStore`);
      server = openStore(configuration, STORE_SETTINGS);
    }

    return new Storage(tree, new LocalStore(configuration), server, {isReadOnly: configuration.get(`taskCacheReadOnly`), warn});
  }

  async readLocal(key: string): Promise<Array<SavedResult>> {
    try {
      const content = await this.local.read(key);
      return content === null ? [] : decodeEntry(key, content).results;
    } catch (error) {
      this.warnOfFolder(`read`, error);
      return [];
    }
  }

  async readRemote(key: string): Promise<Array<SavedResult>> {
    const results = await this.download(key, async chunks => decodeEntry(key, await buffer(chunks)).results);

    this.remoteResults.set(key, results ?? []);
    return results ?? [];
  }

  /** Whether a dry run can count on the files. It doesn't ask the server, which has an archive for each of its entries. */
  mayHaveFiles(outputs: Array<SavedOutput>): boolean {
    return this.server !== null || this.local.has(makeArchiveKey(outputs));
  }

  /** Fills `folder` with the files, named by their position. Resolves with false if no store has them whole. */
  async fetchFiles(outputs: Array<SavedOutput>, folder: PortablePath): Promise<boolean> {
    const {unpackOutputs} = await import(`./archives`);
    const key = makeArchiveKey(outputs);

    const unpack = async (chunks: AsyncIterable<Buffer>): Promise<true> => {
      remove(folder);
      xfs.mkdirSync(folder);

      await unpackOutputs(chunks, outputs, folder);
      return true;
    };

    try {
      const archive = await this.local.get(key);
      if (archive !== null)
        return await unpack(archive.chunks);
    } catch (error) {
      // The archive is fine, and a download would find no more room.
      if (hasErrorCode(error, `ENOSPC`, `EDQUOT`))
        throw error;

      this.warnOfFolder(`read`, error);
    }

    const copy = ppath.join(ppath.dirname(folder), `archive.tgz`);

    const isFetched = await this.download(key, async chunks => {
      await pipeline(chunks, xfs.createWriteStream(copy));
      return await unpack(readChunks(copy));
    });

    if (isFetched)
      await this.put(key, () => readChunks(copy));

    return isFetched ?? false;
  }

  /** Notes a hit, and keeps a result that came from the server. */
  async markUsed(key: string, step: string, result: SavedResult): Promise<void> {
    if (this.remoteResults.get(key)?.includes(result))
      await this.addToEntry(key, step, result);

    this.local.markUsed(key);

    if (result.outputs.length > 0)
      this.local.markUsed(makeArchiveKey(result.outputs));
  }

  /** Resolves once the folder has the result, with whether it does. The upload goes on beside later steps. */
  async save(key: string, step: string, result: SavedResult): Promise<boolean> {
    const archiveKey = listFiles(result.outputs).length > 0 ? makeArchiveKey(result.outputs) : null;

    if (archiveKey !== null) {
      const {packOutputs} = await import(`./archives`);
      if (!await this.put(archiveKey, () => packOutputs(this.tree, result.outputs)))
        return false;
    }

    if (!await this.addToEntry(key, step, result))
      return false;

    const entry = (): Buffer => encodeEntry(key, step, [result, ...this.remoteResults.get(key) ?? []]);
    this.uploads.push(this.limitUploads(() => this.upload(key, entry, archiveKey)));

    return true;
  }

  /** Drops the uploads that haven't begun. */
  cancelUploads(): void {
    this.mayUpload = false;
  }

  async close(): Promise<void> {
    await Promise.all(this.uploads);

    try {
      if (this.hasGrown)
        this.local.prune({maxSize: this.local.maxSize});
    } catch (error) {
      this.warnOfFolder(`prune`, error);
    }
  }

  private async addToEntry(key: string, step: string, result: SavedResult): Promise<boolean> {
    const results = [result, ...await this.readLocal(key)];
    return await this.put(key, () => Readable.from([encodeEntry(key, step, results)]));
  }

  private async put(key: string, read: () => AsyncIterable<Buffer>): Promise<boolean> {
    try {
      await this.local.put(key, read());
      this.hasGrown = true;
      return true;
    } catch (error) {
      this.warnOfFolder(`save to`, error);
      return false;
    }
  }

  /** A server that sends something broken may still be good for other keys, and for an upload that replaces it. */
  private async download<T>(key: string, use: (chunks: AsyncIterable<Buffer>) => Promise<T>): Promise<T | null> {
    const {server} = this;
    if (server === null)
      return null;

    let hasAnswered = false;

    try {
      const download = await server.get(key);
      hasAnswered = true;

      return download && await use(download.chunks);
    } catch (error) {
      if (!hasAnswered)
        this.server = null;

      this.options.warn(`server`, `Couldn't read the task cache at ${server.label}: ${(error as Error).message}.`);
      return null;
    }
  }

  /** The archive goes first, so that nobody finds an entry without it. */
  private async upload(key: string, makeEntry: () => Buffer, archiveKey: string | null): Promise<void> {
    const {server} = this;
    if (server === null || !this.mayUpload)
      return;

    try {
      if (archiveKey !== null) {
        const archive = await this.local.get(archiveKey);
        if (archive === null)
          return;

        await server.put(archiveKey, archive.chunks, ignoreProgress);
      }

      await server.put(key, Readable.from([makeEntry()]), ignoreProgress);
    } catch (error) {
      const {message} = error as Error;

      // One archive may be too large where the others aren't.
      this.mayUpload &&= message.includes(`too large`);
      this.options.warn(`server`, `Couldn't save to the task cache at ${server.label}: ${message}.`);
    }
  }

  private warnOfFolder(action: string, error: unknown): void {
    this.options.warn(`folder`, `Couldn't ${action} the task cache in ${this.local.label}: ${(error as Error).message}.`);
  }
}

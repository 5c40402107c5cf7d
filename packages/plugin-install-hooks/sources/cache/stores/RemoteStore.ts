import type {Configuration} from '@yarnpkg/core';
import {npath, xfs} from '@yarnpkg/fslib';
import fs from 'fs';
import {type IncomingMessage, STATUS_CODES} from 'http';
import type {Readable} from 'stream';
import {pipeline} from 'stream/promises';

import {request, type Request} from './request';
import type {Download, OnProgress, Store} from './Store';

const HINTS = new Map([[400, `; check installCacheTeam`], [401, `; check installCacheToken`], [403, `; check installCacheToken and installCacheTeam, or set installCacheReadOnly`], [413, `; raise its limit on bodies`]]);

/** Nothing that the server wrote is shown, since it may repeat the token. */
function refuse(response: IncomingMessage): never {
  const status = response.statusCode!;

  response.destroy();
  throw new Error(`the server answered ${status} ${STATUS_CODES[status] ?? ``}${HINTS.get(status) ?? ``}`);
}

/** A client of Turborepo's remote cache API. */
export class RemoteStore implements Store {
  readonly label: string;

  /** @param timeout The milliseconds that one transfer may take. */
  constructor(private readonly configuration: Configuration, private readonly url: URL, private readonly timeout: number) {
    this.label = url.origin + url.pathname.replace(/\/+$/, ``);
  }

  async get(key: string): Promise<Download | null> {
    const response = await this.request(key, {method: `GET`, headers: {accept: `application/octet-stream`}});

    if (response.statusCode === 404) {
      response.destroy();
      return null;
    }

    return response.statusCode === 200 ? {size: Number(response.headers[`content-length`]) || null, chunks: response} : refuse(response);
  }

  /** The API wants the size first, so the archive goes through a file. */
  async put(key: string, chunks: AsyncIterable<Buffer>, onProgress: OnProgress): Promise<number> {
    return await xfs.mktempPromise(async folder => {
      const file = npath.join(npath.fromPortablePath(folder), `archive.tgz`);
      await pipeline(chunks, fs.createWriteStream(file));

      const {size} = fs.statSync(file);

      const makeBody = (): Readable => {
        const body = fs.createReadStream(file);
        return body.on(`data`, () => onProgress(body.bytesRead / size));
      };

      const response = await this.request(key, {method: `PUT`, headers: {'content-type': `application/octet-stream`, 'content-length': size}, makeBody});
      if (Math.floor(response.statusCode! / 100) !== 2)
        refuse(response);

      response.destroy();
      return size;
    });
  }

  private request(key: string, details: Omit<Request, `token` | `signal`>): Promise<IncomingMessage> {
    const {configuration} = this;
    const team = configuration.get(`installCacheTeam`);

    const url = new URL(this.url);
    url.pathname = `${url.pathname.replace(/(\/v8)?\/*$/, ``)}/v8/artifacts/${key}`;

    if (team !== ``)
      url.searchParams.set(team.startsWith(`team_`) ? `teamId` : `slug`, team);

    const signal = AbortSignal.timeout(this.timeout);
    return request(configuration, url, {...details, token: configuration.get(`installCacheToken`)?.trim() || null, signal});
  }
}

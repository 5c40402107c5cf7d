import type {Configuration} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {STATUS_CODES} from 'http';
import type {Readable} from 'stream';
import {pipeline} from 'stream/promises';

import {hasErrorCode} from '../../errors';
import {formatSize} from '../sizes';

import {request, type HttpRequest, type HttpResponse} from './request';
import {SIGNATURE_SETTING, Signer} from './Signer';
import type {Download, OnProgress, Store, StoreSettings} from './Store';

const TAG_HEADER = `x-artifact-tag`;

const RAISE_THE_LIMIT = `raise its limit on bodies (BODY_LIMIT in turborepo-remote-cache)`;

export interface RemoteOptions {
  /** An id, which starts with `team_`, or a slug. It may be empty. */
  team: string;
  /** The milliseconds that one transfer may take. */
  timeout: number;
  token: string | null;
  signatureKey: string | null;
  settings: StoreSettings;
}

function isTeamId(team: string): boolean {
  return team.startsWith(`team_`);
}

function getTag({headers}: HttpResponse): string | null {
  return headers[TAG_HEADER]?.toString() ?? null;
}

/** A client of Turborepo's remote cache API. */
export class RemoteStore implements Store {
  readonly label: string;
  private readonly signer: Signer | null;

  constructor(private readonly configuration: Configuration, private readonly url: URL, private readonly options: RemoteOptions) {
    const {signatureKey, team} = options;

    this.label = url.origin + url.pathname.replace(/\/+$/, ``);
    this.signer = signatureKey === null ? null : new Signer(signatureKey, isTeamId(team) ? team : ``);
  }

  async get(key: string): Promise<Download | null> {
    const response = await this.request(key, {method: `GET`, headers: {accept: `application/octet-stream`}});
    const {status, body} = response;

    if (status === 200) {
      const size = Number(body.headers[`content-length`]) || null;
      return {size, chunks: this.signer?.verify(key, getTag(response), body) ?? body};
    }

    body.destroy();
    if (status !== 404)
      throw this.explainRefusal(status);

    return null;
  }

  /** The API wants the size and the signature first, so the archive goes through a file. */
  async put(key: string, chunks: AsyncIterable<Buffer>, onProgress: OnProgress): Promise<number> {
    return await xfs.mktempPromise(async folder => {
      const file = ppath.join(folder, `archive.tgz`);
      await pipeline(chunks, xfs.createWriteStream(file));

      await this.upload(key, file, onProgress);
      await this.confirmUpload(key);

      return xfs.statSync(file).size;
    });
  }

  private async upload(key: string, file: PortablePath, onProgress: OnProgress): Promise<void> {
    const {size} = xfs.statSync(file);
    const prettySize = formatSize(this.configuration, size);

    const headers = {
      'content-type': `application/octet-stream`,
      'content-length': size,
      ...this.signer && {[TAG_HEADER]: await this.signer.sign(key, file)},
    };

    const makeBody = (): Readable => {
      const body = xfs.createReadStream(file);
      return body.on(`data`, () => onProgress(body.bytesRead / size));
    };

    const {status, body} = await this.request(key, {method: `PUT`, headers, makeBody}).catch(error => {
      // A server that finds a body too large hangs up without reading it, and its 413 is often lost with the connection.
      throw hasErrorCode(error, `EPIPE`, `ECONNRESET`, `ECONNABORTED`, `ERR_STREAM_PREMATURE_CLOSE`)
        ? new Error(`the server hung up during the upload; if ${prettySize} is too large for it, ${RAISE_THE_LIMIT}`)
        : error;
    });

    body.destroy();

    if (status === 413)
      throw new Error(`the server answered 413, as ${prettySize} is too large for it; ${RAISE_THE_LIMIT}`);
    if (status < 200 || status >= 300)
      throw this.explainRefusal(status);
  }

  /**
   * A server that wants signatures takes an unsigned archive and then denies having it, and one that doesn't want
   * them drops the tag. Either way no download would ever succeed, and only asking for the archive shows that.
   */
  private async confirmUpload(key: string): Promise<void> {
    const findProblem = async (method: `HEAD` | `GET`): Promise<string | null> => {
      const response = await this.request(key, {method, headers: {}}).catch(() => null);
      response?.body.destroy();

      if (response?.status === 404)
        return `doesn't serve it${this.signer ? `` : `; if it only serves signed archives, set ${SIGNATURE_SETTING}`}`;
      if (response?.status === 200 && this.signer !== null && getTag(response) === null)
        return `serves it without its signature; turn signatures on there, or unset ${SIGNATURE_SETTING}`;

      return null;
    };

    // Not every server answers a HEAD as it does a GET, so bad news is checked.
    const problem = await findProblem(`HEAD`) && await findProblem(`GET`);
    if (problem !== null)
      throw new Error(`the server took the archive, but ${problem}`);
  }

  /** Nothing that the server wrote is shown, since it may repeat the token. */
  private explainRefusal(status: number): Error {
    const {team, token, readOnly} = this.options.settings;

    const hint = new Map([
      [400, `; check ${team}`],
      [401, `; check ${token}`],
      [402, `; the team's account is paused or over its limit`],
      [403, `; check ${token} and ${team}, or set ${readOnly}`],
    ]).get(status);

    return new Error(`the server answered ${status} ${STATUS_CODES[status] ?? ``}${hint ?? ``}`);
  }

  private request(key: string, details: Pick<HttpRequest, `method` | `headers` | `makeBody`>): Promise<HttpResponse> {
    const {team, timeout, token, settings} = this.options;

    const url = new URL(this.url);
    url.pathname = `${url.pathname.replace(/(\/v8)?\/*$/, ``)}/v8/artifacts/${key}`;

    if (team !== ``)
      url.searchParams.set(isTeamId(team) ? `teamId` : `slug`, team);

    const signal = AbortSignal.timeout(timeout);
    return request(this.configuration, url, {...details, token, signal, timeoutSetting: settings.timeout});
  }
}

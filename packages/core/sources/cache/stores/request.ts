// Yarn's own client holds whole bodies in memory, so this one streams, under the same settings.
import {type Configuration, httpUtils, miscUtils, YarnVersion} from '@yarnpkg/core';
import {type PortablePath, xfs} from '@yarnpkg/fslib';
import {HttpProxyAgent, HttpsProxyAgent} from 'hpagent';
import http from 'http';
import https from 'https';
import {pipeline, type Readable} from 'stream';
import {setTimeout} from 'timers/promises';

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** The milliseconds before each new try. They are few, since whoever asks can do without the cache. */
const RETRY_DELAYS = [200, 800];

/** A server that asks for a longer pause than this isn't tried again. */
const MAX_RETRY_DELAY = 5000;

const USER_AGENT = `skein yarn/${YarnVersion} node/${process.version} ${process.platform} ${process.arch}`;

export interface HttpRequest {
  method: `GET` | `HEAD` | `PUT`;
  headers: http.OutgoingHttpHeaders;
  /** Only sent to the origin of the first URL. */
  token: string | null;
  /** Called again for each redirect and each new try. */
  makeBody?: () => Readable;
  /** For the whole exchange, the response's body included. */
  signal: AbortSignal;
  /** The setting to name if the signal ends it. */
  timeoutSetting: string;
}

export interface HttpResponse {
  status: number;
  /** With those of the redirects before it: a server that hands a download over to its storage sends the signature itself. */
  headers: http.IncomingHttpHeaders;
  body: http.IncomingMessage;
}

function getConnectionOptions(configuration: Configuration, url: URL): https.RequestOptions {
  const settings = httpUtils.getNetworkSettings(url, {configuration});

  if (settings.enableNetwork === false)
    throw new Error(`enableNetwork is off for ${url.hostname}`);

  const whitelist = miscUtils.buildIgnorePattern(configuration.get(`unsafeHttpWhitelist`));
  if (url.protocol !== `https:` && !(whitelist !== null && new RegExp(whitelist).test(url.hostname)))
    throw new Error(`${url.hostname} must be in unsafeHttpWhitelist to be reached without https`);

  const read = (file: PortablePath | null): Buffer | undefined => file ? xfs.readFileSync(file) : undefined;
  const tls = {
    rejectUnauthorized: configuration.get(`enableStrictSsl`),
    ca: read(settings.httpsCaFilePath),
    cert: read(settings.httpsCertFilePath),
    key: read(settings.httpsKeyFilePath),
  };

  const [proxy, ProxyAgent] = url.protocol === `https:` ? [settings.httpsProxy, HttpsProxyAgent] : [settings.httpProxy, HttpProxyAgent];
  const proxyOptions = {proxy: proxy!, proxyRequestOptions: {...tls, ca: tls.ca && [tls.ca.toString()]}};

  return {...tls, timeout: configuration.get(`httpTimeout`), agent: proxy ? new ProxyAgent(proxyOptions) : false};
}

function send(configuration: Configuration, url: URL, details: HttpRequest): Promise<http.IncomingMessage> {
  const {method, token, makeBody, signal, timeoutSetting} = details;
  const headers = {...details.headers, 'user-agent': USER_AGENT, ...token && {authorization: `Bearer ${token}`}};

  return new Promise((resolve, reject) => {
    const client = url.protocol === `https:` ? https : http;
    const request = client.request(url, {...getConnectionOptions(configuration, url), method, headers});

    let response: http.IncomingMessage | undefined;

    const fail = (error: Error): void => {
      reject(error);
      response?.destroy(error);
      request.destroy(error);
    };

    const onAbort = (): void => fail(new Error(`it took longer than ${timeoutSetting}`));
    signal.addEventListener(`abort`, onAbort);

    request.on(`close`, () => signal.removeEventListener(`abort`, onAbort));
    request.on(`timeout`, () => fail(new Error(`the server was silent for longer than httpTimeout`)));
    request.on(`error`, reject).on(`response`, message => resolve(response = message.on(`error`, () => {})));

    if (signal.aborted)
      onAbort();
    else if (makeBody)
      pipeline(makeBody(), request, error => error && reject(error));
    else
      request.end();
  });
}

/** Redirects are how servers hand transfers over to their storage. */
async function followRedirects(configuration: Configuration, start: URL, first: HttpRequest): Promise<HttpResponse> {
  let [url, details] = [start, first];
  let headers: http.IncomingHttpHeaders = {};

  for (let count = 0; count <= MAX_REDIRECTS; count++) {
    const body = await send(configuration, url, {...details, token: url.origin === start.origin ? details.token : null});
    const {statusCode: status = 0, headers: {location}} = body;

    headers = {...headers, ...body.headers};
    if (!REDIRECTS.includes(status) || location === undefined)
      return {status, headers, body};

    body.destroy();
    url = new URL(location, url);

    // A 303 says that the upload was taken, and only points at the result.
    if (status === 303 && details.method === `PUT`)
      details = {...details, method: `GET`, headers: {}, makeBody: undefined};
  }

  throw new Error(`the server redirected more than ${MAX_REDIRECTS} times`);
}

/** The milliseconds to wait before the same request may get a better answer, or null if it won't. */
function getRetryDelay({status, headers}: HttpResponse, usualDelay: number | undefined): number | null {
  const isPassing = status === 429 || (status >= 500 && status !== 501);
  if (!isPassing || usualDelay === undefined)
    return null;

  const askedDelay = Number(headers[`retry-after`]) * 1000 || 0;
  return askedDelay > MAX_RETRY_DELAY ? null : Math.max(askedDelay, usualDelay);
}

export async function request(configuration: Configuration, url: URL, details: HttpRequest): Promise<HttpResponse> {
  for (let tries = 0; ; tries++) {
    const response = await followRedirects(configuration, url, details);

    const delay = getRetryDelay(response, RETRY_DELAYS[tries]);
    if (delay === null)
      return response;

    response.body.destroy();
    await setTimeout(delay);
  }
}

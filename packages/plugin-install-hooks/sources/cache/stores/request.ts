// Yarn's own client holds whole bodies in memory, so this one streams, under the same settings.
import {type Configuration, httpUtils, miscUtils} from '@yarnpkg/core';
import {type PortablePath, xfs} from '@yarnpkg/fslib';
import {HttpProxyAgent, HttpsProxyAgent} from 'hpagent';
import http from 'http';
import https from 'https';
import {pipeline, type Readable} from 'stream';

const MAX_REDIRECTS = 5;

export interface Request {
  method: `GET` | `PUT`;
  headers: http.OutgoingHttpHeaders;
  /** Only sent to the origin of the first URL. */
  token: string | null;
  /** Called again after a redirect. */
  makeBody?: () => Readable;
  /** For the whole exchange, the response's body included. */
  signal: AbortSignal;
}

function getConnectionOptions(configuration: Configuration, url: URL): https.RequestOptions {
  const settings = httpUtils.getNetworkSettings(url, {configuration});

  if (settings.enableNetwork === false)
    throw new Error(`enableNetwork is off for ${url.hostname}`);

  const whitelist = miscUtils.buildIgnorePattern(configuration.get(`unsafeHttpWhitelist`));
  if (url.protocol !== `https:` && !(whitelist !== null && new RegExp(whitelist).test(url.hostname)))
    throw new Error(`${url.hostname} must be in unsafeHttpWhitelist to be reached without https`);

  const read = (file: PortablePath | null): Buffer | undefined => file ? xfs.readFileSync(file) : undefined;
  const tls = {rejectUnauthorized: configuration.get(`enableStrictSsl`), ca: read(settings.httpsCaFilePath), cert: read(settings.httpsCertFilePath), key: read(settings.httpsKeyFilePath)};

  const [proxy, ProxyAgent] = url.protocol === `https:` ? [settings.httpsProxy, HttpsProxyAgent] : [settings.httpProxy, HttpProxyAgent];
  const proxyOptions = {proxy: proxy!, proxyRequestOptions: {...tls, ca: tls.ca && [tls.ca.toString()]}};

  return {...tls, timeout: configuration.get(`httpTimeout`), agent: proxy ? new ProxyAgent(proxyOptions) : false};
}

function send(configuration: Configuration, url: URL, {method, headers, token, makeBody, signal}: Request): Promise<http.IncomingMessage> {
  return new Promise((resolve, reject) => {
    const options = {...getConnectionOptions(configuration, url), method, headers: {...headers, ...token && {authorization: `Bearer ${token}`}}};
    const request = (url.protocol === `https:` ? https : http).request(url, options);

    let response: http.IncomingMessage | undefined;

    const fail = (error: Error): void => {
      reject(error);
      response?.destroy(error);
      request.destroy(error);
    };

    signal.addEventListener(`abort`, () => fail(new Error(`it took longer than installCacheTimeout`)));
    request.on(`timeout`, () => fail(new Error(`the server was silent for longer than httpTimeout`)));
    request.on(`error`, reject).on(`response`, message => resolve(response = message.on(`error`, () => {})));

    if (makeBody)
      pipeline(makeBody(), request, error => error && reject(error));
    else
      request.end();
  });
}

/** Follows redirects, which is how servers hand transfers over to their storage. */
export async function request(configuration: Configuration, start: URL, details: Request): Promise<http.IncomingMessage> {
  for (let url = start, count = 0; count <= MAX_REDIRECTS; count++) {
    const response = await send(configuration, url, {...details, token: url.origin === start.origin ? details.token : null});
    if (![301, 302, 303, 307, 308].includes(response.statusCode!) || response.headers.location === undefined)
      return response;

    response.destroy();
    url = new URL(response.headers.location, url);
  }

  throw new Error(`the server redirected more than ${MAX_REDIRECTS} times`);
}

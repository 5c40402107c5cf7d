import {createHash} from 'crypto';
import {once} from 'events';
import fs from 'fs';
import http from 'http';
import path from 'path';
import * as tar from 'tar';
import zlib from 'zlib';

import {onCleanUp} from './cleanUp';

const FIXTURES = path.join(__dirname, `../../fixtures`);

function readFixture(folder) {
  const read = name => fs.readFileSync(path.join(FIXTURES, folder, name), `utf8`);
  const names = fs.readdirSync(path.join(FIXTURES, folder)).filter(name => name !== `package.json`);

  return {...JSON.parse(read(`package.json`)), contents: Object.fromEntries(names.map(name => [name, read(name)]))};
}

function pack({contents = {}, ...manifest}) {
  const blocks = Object.entries({'package.json': manifest, ...contents}).flatMap(([name, content]) => {
    const body = Buffer.from(typeof content === `string` ? content : JSON.stringify(content));
    const header = new tar.Header({path: `package/${name}`, type: `File`, mode: 0o644, size: body.length, mtime: new Date(0)});

    header.encode();
    return [header.block, body, Buffer.alloc(-body.length & 511)];
  });

  return zlib.gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)]));
}

/**
 * Serves `fixtures/` and more packages on loopback. A package is its manifest, with its other files
 * under `contents`; the last of a name is the latest. `requests` lists the paths that were asked for.
 */
export async function startRegistry(extraPackages = []) {
  const packages = [...fs.readdirSync(FIXTURES).map(readFixture), ...extraPackages];
  const requests = [];

  const getTarballPath = ({name, version}) => `/${name}/-/${path.posix.basename(name)}-${version}.tgz`;

  // Yarn Classic refuses a release without a `shasum`.
  const describeTarball = (release, host) => ({tarball: `http://${host}${getTarballPath(release)}`, shasum: createHash(`sha1`).update(pack(release)).digest(`hex`)});

  const server = http.createServer((request, response) => {
    const url = decodeURIComponent(request.url);
    requests.push(url);

    const tarball = packages.find(release => url === getTarballPath(release));
    if (tarball)
      return response.end(pack(tarball));

    const releases = packages.filter(({name}) => url === `/${name}`);
    if (releases.length === 0)
      return response.writeHead(404).end();

    const byVersion = describe => Object.fromEntries(releases.map(release => [release.version, describe(release)]));

    return response.end(JSON.stringify({
      'name': releases[0].name,
      'dist-tags': {latest: releases.at(-1).version},
      'time': byVersion(() => `2020-01-01T00:00:00.000Z`),
      'versions': byVersion(release => ({...release, contents: undefined, dist: describeTarball(release, request.headers.host)})),
    }));
  });

  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close().closeAllConnections());

  return {url: `http://127.0.0.1:${server.address().port}`, packages, requests};
}

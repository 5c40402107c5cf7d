import {once} from 'events';
import fs from 'fs';
import http from 'http';
import path from 'path';
import * as tar from 'tar';

import {onCleanUp} from './cleanUp';

const FIXTURES = path.join(__dirname, `../../fixtures`);

/** Serves the packages in `fixtures/` on loopback, and resolves with its URL. */
export async function startRegistry() {
  const packages = fs.readdirSync(FIXTURES).map(folder => ({folder, manifest: JSON.parse(fs.readFileSync(path.join(FIXTURES, folder, `package.json`), `utf8`))}));

  const server = http.createServer((request, response) => {
    const tarball = packages.find(({folder}) => request.url.endsWith(`/-/${folder}.tgz`));
    if (tarball)
      return tar.create({gzip: true, portable: true, cwd: FIXTURES}, [tarball.folder]).pipe(response);

    const releases = packages.filter(({manifest}) => request.url === `/${manifest.name}`);
    if (releases.length === 0)
      return response.writeHead(404).end();

    const byVersion = describe => Object.fromEntries(releases.map(release => [release.manifest.version, describe(release)]));

    return response.end(JSON.stringify({
      'name': releases[0].manifest.name,
      'dist-tags': {latest: releases.at(-1).manifest.version},
      'time': byVersion(() => `2020-01-01T00:00:00.000Z`),
      'versions': byVersion(({folder, manifest}) => ({...manifest, dist: {tarball: `http://${request.headers.host}/${manifest.name}/-/${folder}.tgz`}})),
    }));
  });

  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close().closeAllConnections());

  return `http://127.0.0.1:${server.address().port}`;
}

import {xfs} from '@yarnpkg/fslib';
import {execFile} from 'child_process';
import dgram from 'dgram';
import {once} from 'events';
import http from 'http';

import {Observer} from '../sources/observer/Observer';
import {isNodeProgram} from '../sources/observer/programs';
import {addWrapper} from '../sources/scripts/wrappers';

/** The types of the ambient events of a Node program, each with its host or its name. */
async function observe(code) {
  const globalFolder = await xfs.mktempPromise();
  const observer = new Observer({get: () => globalFolder});

  const env = {PATH: process.env.PATH};
  observer.addTo(env);

  await new Promise((resolve, reject) => {
    execFile(process.execPath, [`--input-type=commonjs`, `-e`, code], {env}, error => error ? reject(error) : resolve()).stdin.end(`text`);
  });

  return observer.collectAmbient().map(({type, host, name}) => `${type} ${host ?? name ?? ``}`.trim());
}

afterAll(() => xfs.rmtempPromise());

test(`a request is seen, whichever client makes it`, async () => {
  const server = http.createServer((_, response) => response.writeHead(200, {connection: `close`}).end()).listen(0, `127.0.0.1`);
  await once(server, `listening`);

  const {port} = server.address();

  try {
    for (const code of [`http.get('http://127.0.0.1:${port}').end()`, `fetch('http://127.0.0.1:${port}')`, `net.connect(${port}, '127.0.0.1').end().resume()`])
      expect(await observe(code)).toContain(`network 127.0.0.1`);
  } finally {
    server.close();
  }
});

test.each([`dns`, `dns.promises`])(`a query of %s is seen`, async module => {
  const server = dgram.createSocket(`udp4`).bind(0, `127.0.0.1`);
  await once(server, `listening`);

  const code = `const resolver = new ${module}.Resolver();
    resolver.setServers(['127.0.0.1:${server.address().port}']);
    resolver.resolveTxt('records.test', () => {}).catch?.(() => {});
    resolver.cancel();`;

  try {
    expect(await observe(code)).toEqual([`network records.test`]);
  } finally {
    server.close();
  }
});

test.each([
  [`({...process.env})`, [`environmentCopy`]],
  [`child_process.execSync('true'); child_process.spawn('true', {env: process.env})`, []],
  [`os.cpus(); child_process.execSync('uname -r')`, [`machine os.cpus`, `machine uname`]],
  [`fs.readFileSync(0)`, [`stdin`]],
  [`process.stdin.on('data', () => {})`, [`stdin`]],
  [`process.stdin.isTTY`, []],
])(`%s gives the ambient events %j`, async (code, events) => {
  expect(await observe(code)).toEqual(events);
});

test(`a wrapper of Skein's is known to start Node if it does`, async () => {
  const folder = await xfs.mktempPromise();
  const wrappers = new Map();

  addWrapper(wrappers, `script`, [process.execPath, `/cli.js`]);
  addWrapper(wrappers, `with-options`, [process.execPath, `/cli.js`], `--require /.pnp.cjs`);
  addWrapper(wrappers, `native`, [`/cli`]);

  for (const [name, content] of wrappers)
    xfs.writeFileSync(`${folder}/${name}`, content);

  expect([`script`, `with-options`, `native`].map(name => isNodeProgram(name, `/`, folder))).toEqual([true, true, false]);
});

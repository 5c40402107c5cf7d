import {once} from 'events';
import http from 'http';

import {makeProject, onCleanUp, until} from '../rig';

import {setUp} from './setUp';

/** A server that stands for what a script would start. The address has no port that Skein would expect to be free. */
async function serve(handler) {
  const server = http.createServer(handler);
  await once(server.listen(0, `127.0.0.1`), `listening`);
  onCleanUp(() => server.close().closeAllConnections());

  return `http://[::ffff:127.0.0.1]:${server.address().port}`;
}

test(`a probe that fails says why, and one that passes before the launch is warned of`, async () => {
  const url = await serve((request, response) => {
    const statuses = {'/moved': 302, '/app': /text\/html/.test(request.headers.accept) ? 200 : 406};
    response.writeHead(statuses[request.url] ?? 503, {location: `/en`}).end();
  });

  const define = ready => ({command: `sleep 1000`, ready: {timeout: 2, ...ready}});

  const project = await makeProject({backgroundScripts: {
    busy: define({http: url}),
    moved: define({http: `${url}/moved`}),
    app: define({http: `${url}/app`}),
    typo: define({command: `pg_isredy`}),
    unset: define({port: `\${NOPE}`}),
  }});

  const {stdout, stderr} = await project.yarn(`bg start`);

  expect(stdout).toContain(`app is ready`);
  expect(stderr).toContain(`app: its ready check passed before it was launched, so something else already answers`);
  expect(stderr).toMatch(/busy failed to start: it timed out after 2s .*; the last try got 503\./);
  expect(stderr).toContain(`the last try got 302, a redirect to /en, which isn't followed`);
  expect(stderr).toContain(`the last try ended with exit code 127, and printed "command not found: pg_isredy"`);
  expect(stderr).toContain(`unset failed to start: its ready.port uses \${NOPE}, which isn't set`);
});

test(`a try that hangs doesn't keep the next from passing, and is ended`, async () => {
  const {puppets, project, define} = await setUp({});
  project.editManifest({backgroundScripts: define({db: {ready: {command: `cat launched && ${puppets.command(`probe`)}`}}})});

  const run = project.start(`bg start`);
  await puppets.next(`db`);
  project.write(`launched`, ``);

  const hung = await puppets.next(`probe`);
  await puppets.pass(`probe`);

  expect((await run.result).code).toBe(0);
  await hung.ended;
});

test(`a script that fails its health checks is marked, and restarted only as restart says`, async () => {
  const health = {interval: 0.05, failures: 2};
  const {puppets, project, ready, start} = await setUp({
    marked: {health: {...health, command: `cat well`}},
    restarted: {health, ready: {command: `cat well`}, restart: `on-failure`},
  }, undefined, {files: {well: ``}});

  const [marked, restarted] = await start(`bg start`, [`marked`, `restarted`]);
  expect((await project.status()).marked.health).toBe(`healthy`);

  project.remove(`well`);
  await ready(`restarted`);
  await until(async () => /^marked +unhealthy [^]*marked: it failed 2 health checks in a row; the last try ended/m.test(await project.output(`bg status`)));
  expect((await project.yarn(`bg start marked`)).stderr).toContain(`marked: it failed 2 health checks`);

  project.write(`well`, ``);
  await until(async () => Object.values(await project.status()).every(status => status.health === `healthy` && status.error === null));

  expect([marked.isRunning, restarted.isRunning, puppets.started.length]).toEqual([true, false, 3]);
  expect(await project.output(`bg logs restarted`)).toMatch(/Skein: it failed 2 health checks in a row; .*; it is restarting in 250ms\./);
});

test(`a dependent waits while its dependency has restarts left, and fails once it has none`, async () => {
  const {puppets, project, ready} = await setUp({db: {restart: `on-failure`, maxRestarts: 1}, api: {dependsOn: [`db`]}});

  const failing = project.start(`bg start`);
  await (await puppets.next(`db`)).exit(1);
  await (await puppets.next(`db`)).exit(1);
  expect(await failing.result).toMatchObject({code: 1, stderr: expect.stringContaining(`api failed to start: it depends on db`)});

  const recovering = project.start(`bg start`);
  await (await puppets.next(`db`)).exit(1);
  await ready(`db`);
  await ready(`api`);

  expect(await recovering.result).toMatchObject({code: 0, stdout: expect.stringContaining(`db is restarting, as it ended with exit code 1`)});
});

import {once} from 'events';
import net from 'net';

import {findFreePort, onCleanUp, testOnLinux} from '../rig';

import {setUp} from './setUp';

async function occupy(port, host = `127.0.0.1`) {
  const server = net.createServer(socket => socket.destroy());
  await once(server.listen(port, host), `listening`);
  onCleanUp(() => server.close());

  return server.address().port;
}

test(`an automatic port reaches the probe, dependents, prerequisites and tasks, and is kept while it's free`, async () => {
  const {puppets, project, ready, start} = await setUp({
    'my-db': {ports: {PGPORT: `auto`}, ready: {log: `^ready on \${PGPORT}$`}},
    'api': {ports: {PORT: `auto`}, dependsOn: [`my-db`, `migrate`], ready: {http: `http://localhost:\${PORT}/`}},
  }, puppets => ({scripts: puppets.scripts(`migrate`, `test`), tasks: {e2e: {services: [`api`], run: `test`}}}));

  const run = project.start(`e2e`, {env: {PORT: `1`}});

  const db = await puppets.next(`my-db`);
  const {PGPORT} = db.env;
  await db.print(`ready on ${PGPORT}\n`);

  const migrate = await puppets.next(`migrate`);
  await migrate.exit();

  const api = await puppets.next(`api`);
  await api.listen(Number(api.env.PORT));

  const test = await puppets.next(`test`);
  expect([migrate, api, test].map(({env}) => env.MY_DB_PGPORT)).toEqual([PGPORT, PGPORT, PGPORT]);
  expect(test.env).toMatchObject({API_PORT: api.env.PORT, ROOT_API_PORT: api.env.PORT, PORT: `1`});
  expect((await project.status()).api.declaredPorts).toEqual({PORT: Number(api.env.PORT)});

  await test.exit();
  expect((await run.result).code).toBe(0);

  project.editManifest({backgroundScripts: {'my-db': {command: puppets.command(`db`), ports: {PGPORT: `auto`}, ready: {log: `ready`}}}});
  const copy = project.copy();

  const [again] = await start(`bg start`, [`db`]);
  expect(again.env.PGPORT).toBe(PGPORT);

  const [inCopy] = await Promise.all([ready(`db`), copy.output(`bg start`)]);
  expect(inCopy.env.PGPORT).not.toBe(PGPORT);

  await occupy(Number(PGPORT));
  const [moved, {stdout, stderr}] = await Promise.all([ready(`db`), project.yarn(`bg restart`)]);

  expect(stdout).toContain(`my-db is ready, with PGPORT=${moved.env.PGPORT}`);
  expect(stderr).toContain(`my-db: its PGPORT is now ${moved.env.PGPORT}, as ${PGPORT} is taken`);
});

testOnLinux(`a declared port that is taken stops the launch and names its holder, and the caller may give another`, async () => {
  const [port, free] = [await occupy(0, `127.0.0.2`), await findFreePort()];
  const {puppets, project, start} = await setUp({api: {ports: {PORT: port}}});

  expect(await project.yarn(`bg start`)).toMatchObject({code: 1, stderr: expect.stringMatching(`port ${port} is already in use by .+ \\(pid ${process.pid}\\)`)});
  expect((await project.yarn(`bg start`, {env: {PORT: `web`}})).stderr).toContain(`backgroundScripts.api.ports.PORT: the variable PORT overrides this port, but is "web"`);
  expect(puppets.started).toEqual([]);

  const [api] = await start(`bg start`, [`api`], {env: {PORT: `${free}`}});
  expect(api.env.PORT).toBe(`${free}`);
  await api.listen(free);

  const {stderr} = await project.copy().yarn(`bg start`, {env: {PORT: `${free}`}});
  expect(stderr).toContain(`(pid ${api.pid}), of the background script api in ${project.root};`);
});

test(`scripts of one name in several workspaces are told apart, and ports.json of version 1 is read`, async () => {
  const dev = {ports: {PORT: `auto`}};
  const {puppets, project, ready} = await setUp({proxy: {dependsOn: [`shop#dev`, `admin#dev`]}}, undefined, {workspaces: {shop: {dev}, admin: {dev}}});

  const port = await findFreePort();
  project.write(`.yarn/bg/ports.json`, {version: 1, project: `before a reboot`, root: project.root, scripts: {'packages%2Fshop#dev': {PORT: port}}});

  const [{stderr}] = await Promise.all([project.yarn(`bg start`), ready(`dev`), ready(`dev`), ready(`proxy`)]);
  const {env} = puppets.all.at(-1);

  expect([env.DEV_PORT, env.SHOP_DEV_PORT, env.ADMIN_DEV_PORT]).toEqual([undefined, `${port}`, expect.stringMatching(/^\d+$/)]);
  expect(stderr).toMatch(/proxy: DEV_PORT isn't set, as it fits several scripts. Use \w+_DEV_PORT or \w+_DEV_PORT/);
});

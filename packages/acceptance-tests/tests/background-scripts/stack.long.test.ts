import {execFileSync} from 'child_process';
import net from 'net';
import {text} from 'stream/consumers';

import {isRunning, makeFolder, makeProject, Project, testOnLinux, until} from '../rig';

const NGINX_CONFIG = `
  daemon off;
  pid nginx.pid;
  error_log /dev/stderr;
  events {}
  http {
    access_log /dev/stdout;
    ${[`client_body`, `proxy`, `fastcgi`, `uwsgi`, `scgi`].map(kind => `${kind}_temp_path temp;`).join(` `)}
    server {
      listen 127.0.0.1:PORT;
      location / { proxy_pass http://127.0.0.1:WEB_PORT; }
    }
  }
`;

const REDIS = `redis-server --bind 127.0.0.1 --port $PORT --save ''`;

const backgroundScripts = {
  cache: {command: REDIS, ports: {PORT: `auto`}, ready: {port: `\${PORT}`}},
  daemon: {
    command: `${REDIS} --daemonize yes --pidfile redis.pid`,
    ports: {PORT: `auto`},
    pidFile: `redis.pid`,
    stopCommand: `redis-cli -p $PORT shutdown nosave`,
    ready: {command: `redis-cli -p $PORT ping`},
    health: {interval: 0.2, timeout: 0.5, failures: 4},
    restart: `on-failure`,
    stopTimeout: 2,
  },
  escapee: {command: `${REDIS} --daemonize yes --pidfile escapee.pid`, ports: {PORT: `auto`}, autoStart: false},
  web: {command: `vite --host 127.0.0.1 --port $PORT --strictPort`, tty: true, ports: {PORT: `auto`}, ready: {http: `http://127.0.0.1:\${PORT}/a/route`}},
  proxy: {
    command: `sed "s/WEB_PORT/$WEB_PORT/; s/PORT/$PORT/" nginx.template > nginx.conf && nginx -p . -e /dev/stderr -c nginx.conf`,
    dependsOn: [`web`],
    ports: {PORT: `auto`},
    ready: {http: `http://127.0.0.1:\${PORT}/`},
    stopSignal: `SIGQUIT`,
    stopTarget: `main`,
  },
};

const tasks = {e2e: {services: [`proxy`, `daemon`], run: `node e2e.cjs`}};

const ping = port => text(net.connect(port, `127.0.0.1`).end(`PING\r\n`));

async function makeWorktrees() {
  const first = await makeProject({backgroundScripts, tasks, devDependencies: {vite: `5.4.21`}}, {realRegistry: true, files: {
    '.gitignore': `.pnp.*\n.yarn\n`,
    'index.html': `<p>first</p>`,
    'nginx.template': NGINX_CONFIG,
    'e2e.cjs': `require('http').get('http://127.0.0.1:' + process.env.PROXY_PORT, response => response.pipe(process.stdout));`,
  }});

  first.commitAll();

  const second = new Project(`${makeFolder()}/second`, first.release, first.env);
  execFileSync(`git`, [`worktree`, `add`, `-q`, second.root], {cwd: first.root});

  second.write(`index.html`, `<p>second</p>`);
  await second.output(`install`);

  return [first, second];
}

testOnLinux(`Redis, nginx and Vite run in two worktrees at once, with no edit`, async () => {
  const [first, second] = await makeWorktrees();
  await Promise.all([first.output(`bg start`), second.output(`bg start`)]);

  const statuses = [await first.status(), await second.status()];
  const running = statuses.flatMap(Object.values).filter(({name}) => name !== `escapee`);

  expect(running.map(({state, ports, declaredPorts}) => [state, ports.includes(declaredPorts.PORT)])).toEqual(Array(8).fill([`running`, true]));
  expect(new Set(running.map(({declaredPorts}) => declaredPorts.PORT)).size).toBe(8);

  expect([await first.output(`e2e`), await second.output(`e2e`)]).toEqual([expect.stringContaining(`first`), expect.stringContaining(`second`)]);
  expect(await first.output(`bg logs proxy`)).toContain(`"GET / HTTP/1.1" 200`);

  // Vite only takes shortcuts on a terminal, and outside of CI.
  const attach = first.start(`bg attach web`, {terminal: true});
  await attach.printed(`to show help`);
  attach.child.stdin.write(`h\r`);
  await attach.printed(`to restart the server`);
  attach.child.stdin.write(`\x1d`);
  expect((await attach.result).code).toBe(0);

  // A daemon that hangs is replaced, on the same port.
  const [{daemon}] = statuses;
  expect(daemon.pid).toBe(Number(first.read(`redis.pid`)));

  process.kill(daemon.pid, `SIGSTOP`);
  await until(async () => (await first.status()).daemon.health === `healthy` && !isRunning(daemon.pid));
  expect(await ping(daemon.declaredPorts.PORT)).toBe(`+PONG\r\n`);

  await first.output(`bg stop`);
  expect(Object.values(statuses[0]).filter(({pid}) => pid !== null && isRunning(pid))).toEqual([]);
  await expect(ping(daemon.declaredPorts.PORT)).rejects.toThrow(`ECONNREFUSED`);

  expect(await ping(statuses[1].cache.declaredPorts.PORT)).toBe(`+PONG\r\n`);
  expect(await second.output(`e2e`)).toContain(`second`);

  const {stderr} = await first.yarn(`bg start escapee`);
  const survivors = /can't reach \(pid ([\d, ]+)\)/.exec(stderr) && await until(() => first.exists(`escapee.pid`) && first.read(`escapee.pid`));
  if (survivors)
    process.kill(Number(survivors));

  expect(stderr).toMatch(/left the foreground.*pidFile/);
}, 300_000);

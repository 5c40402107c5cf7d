import {HAS_TERMINAL, isRunning, kill, makeRandom, testOnLinux, until} from '../rig';

import {setUp} from './setUp';

testOnLinux(`200 random operations leave no orphan, no duplicate and a true status`, async () => {
  const names = [`a`, `b`, `c`, `d`];
  const {puppets, project, define} = await setUp({}, undefined, {files: {'.env': `WORD=hello`, 'sub/file': ``}});

  project.editManifest({backgroundScripts: define({
    a: {ports: {PORT: `auto`}, ready: {port: `\${PORT}`}, health: {interval: 0.2}, stopTarget: `main`},
    b: {dependsOn: [`a`], envFile: `.env`, cwd: `sub`, tty: HAS_TERMINAL},
    c: {restart: `always`, stopCommand: `echo asked`, stopTimeout: 0.2, pidFile: `c.pid`, command: `sh -c 'echo $$ > c.pid; exec ${puppets.command(`c`)}'`},
    d: {autoStart: false, pidFile: `d.pid`, ready: undefined, command: `sh -c 'setsid ${puppets.command(`d`)} & echo $! > d.pid'`},
  })});

  const {below, pick, chance} = makeRandom(Number(process.env.SKEIN_TEST_SEED ?? 1));

  const listAlive = name => puppets.all.filter(invocation => invocation.name === name && invocation.isRunning);
  const duplicates = [];
  const ports = new Set();

  puppets.on(`start`, async () => {
    const invocation = puppets.all.at(-1);
    if (listAlive(invocation.name).length > 1)
      duplicates.push(invocation.name);

    if (invocation.name === `a`) {
      ports.add(invocation.env.PORT);
      await invocation.listen(Number(invocation.env.PORT));
    }

    if (names.includes(invocation.name)) {
      await invocation.spawn(`${invocation.name}-child`, {detached: invocation.name === `b`});
      await invocation.print(`ready\n`);
    }
  });

  const killIfRunning = pid => pid && isRunning(pid) && kill(pid).catch(() => {});
  const findSupervisor = () => project.exists(`.yarn/bg/state.json`) && JSON.parse(project.read(`.yarn/bg/state.json`)).supervisor?.pid;

  const operate = async () => {
    const operation = pick([`start`, `start`, `start`, `stop`, `restart`, `kill`, `kill`, `kill supervisor`]);
    const name = pick(names);

    // A kill that waits for a command's first words lands in the middle of it.
    if (operation.startsWith(`kill`))
      return async firstWords => await firstWords && killIfRunning(operation === `kill` ? listAlive(name)[0]?.pid : findSupervisor());

    return project.start([`bg`, operation, ...chance(70) ? [name] : []]);
  };

  const isStatusTrue = async () => {
    const status = await project.status();
    return names.every(name => {
      const pids = [...listAlive(name), ...listAlive(`${name}-child`)].map(({pid}) => pid);
      if (pids.length === 0)
        return ![`running`, `starting`].includes(status[name].state);

      // The pid of a script with a terminal is that of `script`.
      return status[name].state === `running` && (name === `b` || status[name].pid === pids[0]);
    });
  };

  for (let count = 0, round = 0; count < 200; round++) {
    const batch = await Promise.all(Array.from({length: 1 + below(3)}, operate));
    const commands = batch.filter(item => typeof item !== `function`);
    const firstWords = Promise.race([...commands.map(command => command.printed(/./).catch(() => {})), ...commands.length === 0 ? [null] : []]).then(() => true);

    await Promise.all(batch.filter(item => typeof item === `function`).map(killer => killer(firstWords)));

    for (const {code, stderr} of await Promise.all(commands.map(command => command.result)))
      expect(code === 0 ? `` : stderr.replace(/^! .*\n/gm, ``)).toMatch(/^$|^✗ \w (failed to start|died)|ended unexpectedly/);

    count += batch.length;
    if (round % 8 === 0)
      await until(isStatusTrue);
  }

  await until(isStatusTrue);
  await project.output(`bg stop`);

  expect(duplicates).toEqual([]);
  expect(puppets.all.filter(({isRunning}) => isRunning)).toEqual([]);
  expect(Object.values(await project.status()).map(({state}) => state)).toEqual(names.map(() => `stopped`));
  expect(ports.size).toBe(1);
  expect([...new Set(puppets.all.filter(({name}) => name === `b`).map(({env}) => `${env.WORD} ${env.A_PORT}`))]).toEqual([`hello ${[...ports][0]}`]);
  expect(puppets.all.length).toBeGreaterThan(50);
  expect(project.read(`.yarn/bg/supervisor.log`)).toBe(``);
}, 600_000);

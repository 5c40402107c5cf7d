import {isRunning, kill, makeRandom, testOnLinux, until} from '../rig';

import {setUp} from './setUp';

testOnLinux(`200 random operations leave no orphan, no duplicate and a true status`, async () => {
  const names = [`a`, `b`, `c`];
  const {puppets, project} = await setUp({a: {}, b: {dependsOn: [`a`]}, c: {restart: `always`}});
  const {below, pick, chance} = makeRandom(Number(process.env.SKEIN_TEST_SEED ?? 1));

  const listAlive = name => puppets.all.filter(invocation => invocation.name === name && invocation.isRunning);
  const duplicates = [];

  puppets.on(`start`, async () => {
    const invocation = puppets.all.at(-1);
    if (listAlive(invocation.name).length > 1)
      duplicates.push(invocation.name);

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
      return pids.length === 0 ? ![`running`, `starting`].includes(status[name].state) : status[name].state === `running` && status[name].pid === pids[0];
    });
  };

  for (let count = 0, round = 0; count < 200; round++) {
    const batch = await Promise.all(Array.from({length: 1 + below(3)}, operate));
    const commands = batch.filter(item => typeof item !== `function`);
    const firstWords = Promise.race([...commands.map(command => command.printed(/./).catch(() => {})), ...commands.length === 0 ? [null] : []]).then(() => true);

    await Promise.all(batch.filter(item => typeof item === `function`).map(killer => killer(firstWords)));

    for (const {code, stderr} of await Promise.all(commands.map(command => command.result)))
      expect(code === 0 ? `` : stderr).toMatch(/^$|^✗ \w (failed to start|died)|ended unexpectedly/);

    count += batch.length;
    if (round % 8 === 0)
      await until(isStatusTrue);
  }

  await until(isStatusTrue);
  await project.output(`bg stop`);

  expect(duplicates).toEqual([]);
  expect(puppets.all.filter(({isRunning}) => isRunning)).toEqual([]);
  expect(Object.values(await project.status()).map(({state}) => state)).toEqual([`stopped`, `stopped`, `stopped`]);
  expect(puppets.all.length).toBeGreaterThan(50);
  expect(project.read(`.yarn/bg/supervisor.log`)).toBe(``);
}, 600_000);

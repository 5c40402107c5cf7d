import fs from 'fs';
import path from 'path';

import {parseLines, until} from '../rig';

import {setUp} from './setUp';

function listLogFiles(project) {
  const logs = project.path(`.yarn/bg/logs`);
  return fs.readdirSync(logs).flatMap(folder => fs.readdirSync(path.join(logs, folder)).map(file => path.join(logs, folder, file)));
}

const getLogSize = project => listLogFiles(project).reduce((total, file) => total + (fs.statSync(file, {throwIfNoEntry: false})?.size ?? 0), 0);
const STOPPED = `Skein: it was stopped by "yarn bg stop".\n`;
const numbered = (from, to) => Array.from({length: to - from}, (_, index) => `line ${from + index}\n`).join(``);

test(`logs are merged in time order with labels, and can be cut by count and by time`, async () => {
  const {project, start} = await setUp({a: {}, long: {}});
  const [a, long] = await start(`bg start`, [`a`, `long`]);

  const follower = project.start(`bg logs -f`);

  for (const [script, text, stream] of [[a, `one é`, `stdout`], [long, `two`, `stderr`], [a, `three`, `stdout`]]) {
    await script.print(`${text}\n`, stream);
    await follower.printed(text);
  }

  const events = parseLines(await project.output(`bg logs --json -n 2`));

  expect(await project.output(`bg logs -n 3`)).toBe(`[a]    one é\n[long] two\n[a]    three\n`);
  expect(await project.output(`bg logs a`)).toBe(`ready\none é\nthree\n`);
  expect(events).toMatchObject([{name: `long`, workspace: `root`, stream: `stderr`, text: `two`}, {name: `a`, stream: `stdout`, text: `three`}]);
  expect(await project.output(`bg logs a --timestamps --since ${events[0].time}`)).toBe(`${events[1].time} three\n`);
  expect(await project.output(`bg logs a --since 1h`)).toBe(`ready\none é\nthree\n`);
  expect(await project.output(`bg logs -n 0`)).toBe(``);
  expect((await project.yarn(`bg logs --since 10`)).stderr).toContain(`--since takes a duration`);
});

test(`a log stays under its limit, and keeps the newest lines`, async () => {
  const {project, start} = await setUp({a: {}}, undefined, {settings: {backgroundLogLimit: `20KB`}});

  const [a] = await start(`bg start`, [`a`]);
  await a.print(numbered(0, 20_000));
  await project.output(`bg stop`);

  const kept = await project.output(`bg logs`);
  expect(getLogSize(project)).toBeLessThanOrEqual(20 * 1024);
  expect([kept.length > 4000, (numbered(0, 20_000) + STOPPED).endsWith(kept)]).toEqual([true, true]);
});

test(`a follower drops no line through rotation and restarts, even if it's stalled`, async () => {
  const {project, start} = await setUp({a: {}}, undefined, {settings: {backgroundLogLimit: `20KB`}});
  const [a] = await start(`bg start`, [`a`]);

  const follower = project.start(`bg logs --tail`);
  await follower.printed(`ready`);

  follower.child.kill(`SIGSTOP`);
  await a.print(numbered(0, 20_000));
  await project.output(`bg stop`);
  const [again] = await start(`bg start`, [`a`]);
  follower.child.kill(`SIGCONT`);

  await again.print(numbered(20_000, 40_000));
  await follower.printed(`line 39999\n`);

  expect(follower.stdout === `ready\n${numbered(0, 20_000)}${STOPPED}ready\n${numbered(20_000, 40_000)}`).toBe(true);
  await until(() => getLogSize(project) <= 20 * 1024);
});

test(`deleting or emptying the logs breaks neither the script nor a follower`, async () => {
  const {project, start} = await setUp({a: {}});
  const [a] = await start(`bg start`, [`a`]);

  const follower = project.start(`bg logs -f`);
  await follower.printed(`ready`);

  fs.rmSync(project.path(`.yarn/bg/logs`), {recursive: true});
  await a.print(`after deleting the whole folder\n`);
  await follower.printed(`after deleting`);

  listLogFiles(project).forEach(file => fs.truncateSync(file));
  await a.print(`emptied\n`);
  await follower.printed(`emptied`);

  expect(await project.output(`bg logs`)).toBe(`emptied\n`);
});

test(`a log that can't be written costs lines, not the script, and says so later`, async () => {
  const {project, start} = await setUp({a: {}});
  const [a] = await start(`bg start`, [`a`]);

  fs.rmSync(project.path(`.yarn/bg/logs`), {recursive: true});
  project.write(`.yarn/bg/logs`, `a file where the folder should be`);
  await a.print(numbered(0, 100_000));
  expect((await project.status()).a).toMatchObject({state: `running`, pid: a.pid});

  fs.rmSync(project.path(`.yarn/bg/logs`));
  await until(async () => await a.print(`back\n`).then(() => project.output(`bg logs`)).then(text => text.includes(`back`)));

  expect(await project.output(`bg logs`)).toContain(`Skein: some output is missing here`);
});

test(`logs in format 1 are read`, async () => {
  const {project} = await setUp({api: {}});
  project.write(`.yarn/bg/logs/api-70dacbd96ef94e1d/7.v1.log`, `1700000000000000 O he\n1700000000000001 e warn\n1700000000000002 o llo\n`);

  expect(parseLines(await project.output(`bg logs --json`))).toEqual([
    {name: `api`, workspace: `root`, time: `2023-11-14T22:13:20.000Z`, stream: `stderr`, text: `warn`},
    {name: `api`, workspace: `root`, time: `2023-11-14T22:13:20.000Z`, stream: `stdout`, text: `hello`},
  ]);
});

test(`the log tells of each exit and restart with its cause, marked as Skein's, and ready.log ignores that`, async () => {
  const {puppets, project, ready, start} = await setUp({a: {restart: `on-failure`, maxRestarts: 1, watch: [`src`], ready: {log: `^ready|Skein`}}});

  const [first] = await start(`bg start`, [`a`]);
  process.kill(first.pid, `SIGKILL`);

  const second = await puppets.next(`a`);
  expect((await project.status()).a.state).toBe(`starting`);
  await second.exit(3);
  await until(async () => (await project.status()).a.state === `failed`);

  project.write(`src/a.js`, ``);
  await ready(`a`);
  await start(`bg restart`, [`a`]);

  expect(parseLines(await project.output(`bg logs --json`)).filter(({stream}) => stream === `skein`).map(({text}) => text)).toEqual([
    `Skein: it ended with signal SIGKILL; it is restarting in 250ms.`,
    `Skein: it ended with exit code 3 before it was ready; it has no restarts left.`,
    `Skein: it is restarting, as src/a.js changed.`,
    `Skein: it was stopped by "yarn bg restart".`,
  ]);
});

test(`logs keep colours and drop what moves the cursor, each line that is seen has its label, and --json has the raw text`, async () => {
  const {project, start} = await setUp({a: {}, b: {}});
  const [a] = await start(`bg start a`, [`a`]);

  const raw = `\x1b[2J\x1b[3J\x1b[H\x1bc\x1b[32mbuilt\x1b[39m\x1b[1A10%\r100%`;
  await a.print(`${raw}\n`);
  await until(async () => parseLines(await project.output(`bg logs --json`)).at(-1).text === raw);

  expect(await project.output(`bg logs -n 1`)).toBe(`[a] \x1b[32mbuilt\x1b[39m\n[a] 100%\n`);

  await a.print(`${`\n`.repeat(30)}cleared\n`);
  await until(async () => (await project.output(`bg logs`)).endsWith(`100%\n[a] \n[a] \n[a] \n[a] cleared\n`));
});

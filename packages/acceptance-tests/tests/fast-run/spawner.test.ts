import fs from 'fs';

import {makeProject, parseLines, Puppets} from '../rig';

const testWithPerl = process.platform === `linux` && fs.existsSync(`/usr/bin/perl`) ? test : test.skip;

/** Runs commands until one is started by the spawner, which prints its parent's name. */
const WARM_UP = Array.from({length: 300}, () => `sh -c '[ "$(cat /proc/$PPID/comm)" = perl ]'`).join(` || `);

testWithPerl(`a command can't tell that the spawner has started it, and its end is reported as exactly`, async () => {
  const show = `sh -c 'pwd; env | sort | grep -v -e /xfs- -e ^npm_lifecycle; grep -E "^Sig(Ign|Blk)" /proc/self/status; ls /proc/self/fd; cut -d " " -f 6 /proc/$$/stat | grep -c "^$$$"; echo "[$0] [$1]"' '' 'é "'`;

  const project = await makeProject({scripts: {
    before: show,
    warmUp: WARM_UP,
    after: show,
    exits: `sh -c 'exit 130'`,
    dies: `sh -c 'kill -INT $$'`,
    missing: `no-such-program`,
  }});

  const {stdout} = await project.yarn(`tasks run --serial --continue --json before warmUp after exits dies missing`, {env: {'odd-name': `a\nb`}});
  const events = parseLines(stdout);
  const getOutput = step => events.filter(({type, name}) => type === `output` && name === step).map(({text}) => text);

  expect(getOutput(`before`).slice(-2)).toEqual([`1`, `[] [é "]`]);
  expect(getOutput(`after`)).toEqual(getOutput(`before`));
  expect(getOutput(`missing`)).toEqual([`command not found: no-such-program`]);
  expect(events.filter(({type}) => type === `finish`).map(({exitCode, signal}) => signal ?? exitCode)).toEqual([0, 0, 0, 130, `SIGINT`, 127]);
});

testWithPerl.each([`Yarn`, `the spawner`])(`its commands are stopped with their children when %s is ended`, async victim => {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: {warmUp: WARM_UP, ...puppets.scripts(`a`)}});

  const run = project.start(`tasks run --serial warmUp a`);
  const a = await puppets.next(`a`);
  await a.spawn(`child`);
  const child = await puppets.next(`child`);

  expect(a.ppid).not.toBe(run.child.pid);
  process.kill(...victim === `Yarn` ? [run.child.pid, `SIGTERM`] : [a.ppid, `SIGKILL`]);

  await Promise.all([a.ended, child.ended]);
  expect((await run.result).code).toBe(victim === `Yarn` ? 143 : 137);
});

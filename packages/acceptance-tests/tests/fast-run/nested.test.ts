import {makeProject, Puppets, testOnLinux, YARNS} from '../rig';

import {listInside, makeIndexedProject, WHO} from './setUp';

testOnLinux.each(YARNS)(`on Yarn %s, every form of a call runs inside the Yarn that is there`, async yarn => {
  const calls = [
    `yarn who`, `yarn run who`, `run who`, `yarn workspace a who`, `yarn exec ${WHO}`, `yarn ${WHO}`, `yarn run -T who`, `yarn parent`, `yarn deep`,
    `yarn task`, `yarn tasks run who`, `yarn workspaces foreach -A --include a run who`,
    `(cd packages/a && A=1 yarn who)`, `yarn who | cat`, `echo x | yarn who`, `echo $(yarn who)`, `(yarn who &)`, `yarn who > file && cat file`,
  ];

  const project = await makeIndexedProject({
    bin: {parent: `parent.js`},
    scripts: {who: WHO, deep: `yarn who`, all: calls.join(` && `)},
    tasks: {task: `who`},
  }, {yarn, workspaces: {a: {scripts: {who: WHO}}}, files: {'parent.js': `console.log(process.ppid);`}});

  expect(await listInside(project, `all`)).toEqual(calls.map(() => true));
});

test(`a call gets a new Yarn whenever that could see something different`, async () => {
  const calls = [
    `YARN_ENABLE_TIMERS=0 yarn who`,
    `NODE_OPTIONS=--title=x yarn who`,
    `USED_IN_SETTINGS=1 yarn who`,
    `(cd packages/own && yarn who)`,
    `yarn pid`,
    `echo >> yarn.lock && yarn who`,
    `echo >> .yarnrc.yml && yarn who`,
  ];

  const project = await makeIndexedProject({scripts: {who: WHO, pid: `echo $$`, all: [`yarn who`, ...calls].join(` && `)}}, {
    settings: {initScope: `\${USED_IN_SETTINGS:-x}`},
    workspaces: {own: {scripts: {who: WHO}}},
    files: {'packages/own/.yarnrc.yml': `enableTimers: false\n`},
  });

  expect(await listInside(project, `all`)).toEqual([true, ...calls.map(() => false)]);
});

test(`a call sees an edited manifest, an environment file, and a yarn of the script's own`, async () => {
  const project = await makeIndexedProject({scripts: {
    later: `echo before`,
    show: `echo $FROM_FILE`,
    all: `yarn later && node edit.cjs && yarn later && WHO=me yarn show && chmod +x bin/yarn && PATH="bin:$PATH" yarn later`,
  }}, {files: {
    '.env.yarn': `FROM_FILE=hello \${WHO:-nobody}\n`,
    'bin/yarn': `#!/bin/sh\necho own "$@"\n`,
    'edit.cjs': `const fs = require('fs'); fs.writeFileSync('package.json', fs.readFileSync('package.json', 'utf8').replace('echo before', 'echo behind'));`,
  }});

  expect(await project.output(`all`)).toBe(`before\nbehind\nhello me\nown later\n`);
});

testOnLinux(`the commands of a call share its input and output as they would share descriptors`, async () => {
  const puppets = await Puppets.start();
  const project = await makeIndexedProject({scripts: {
    second: `node -e 0 && cat`,
    flood: `node -p "'x'.repeat(3e5)" && echo end`,
    twice: `echo 1 && node wait.cjs ; node -e "fs.writeFileSync('ran', '')"`,
    nonsense: `exit word`,
    broken: `node -e 0 > no/such/file`,
    daemon: `sh -c '${puppets.command(`daemon`)} &' && ${puppets.command(`next`)}`,
  }}, {files: {'wait.cjs': `setInterval(() => console.log(2), 10); process.stdout.on('error', () => process.exit());`}});

  const run = line => project.output([`exec`, line]);

  expect(await run(`echo input | yarn second`)).toBe(`input\n`);
  expect(await run(`yarn flood > file && tail -c 6 file`)).toBe(`x\nend\n`);
  expect([await run(`yarn twice | head -n 1`), project.exists(`ran`)]).toEqual([`1\n`, true]);
  expect(await run(`yarn broken > /dev/null || echo survived`)).toBe(`survived\n`);
  expect(await run(`yarn nonsense || echo failed`)).toBe(`failed\n`);

  const capture = run(`echo $(yarn daemon)`);
  const daemon = await puppets.next(`daemon`);
  await puppets.pass(`next`);
  await daemon.print(`late`);
  await daemon.exit();
  expect(await capture).toBe(`late\n`);
});

test(`stopping a step also stops the rest of a script that it has called`, async () => {
  const puppets = await Puppets.start();
  const project = await makeIndexedProject({scripts: {inner: `${puppets.command(`a`)} ; echo > ran`}, tasks: {outer: `yarn inner ; echo > ran`}});

  const run = project.start(`outer`);
  await puppets.next(`a`);
  run.child.kill(`SIGTERM`);

  expect([await run.result, project.exists(`ran`)]).toEqual([expect.objectContaining({code: 143, stdout: ``}), false]);
});

test(`a glob of script names is passed on, and any other glob still needs a file`, async () => {
  const project = await makeProject({scripts: {
    'b:one': `echo one`,
    'build': `echo built`,
    'names': `yarn tasks run --serial --hide-name b:* buil*`,
    'prepack': `yarn tasks run b:*`,
    'files': `echo buil*`,
  }});

  expect(await project.output(`names`)).toBe(`one\nbuilt\n`);
  expect((await project.yarn(`pack --dry-run`)).code).toBe(0);
  expect(await project.yarn(`files`)).toMatchObject({code: 1, stderr: `No matches found: "buil*"\n`});
});

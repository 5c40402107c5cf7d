import {makeProject, parseLines, Puppets, testOnTerminal} from '../rig';

async function startTwo(flags = ``, options = {}) {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: puppets.scripts(`a`, `long`)});

  const run = project.start(`tasks run a long ${flags}`.trim(), options);
  const [a, long] = await puppets.nextOf(`a`, `long`);

  return {run, a, long};
}

test(`lines are labelled, aligned and whole whatever the chunks, and the streams stay apart`, async () => {
  const {run, a, long} = await startTwo();
  const euro = Buffer.from(`€`);

  await a.print(Buffer.concat([Buffer.from(`one `), euro.subarray(0, 1)]));
  await long.print(`between\n`);
  await run.printed(`between`);
  await a.print(Buffer.concat([euro.subarray(1), Buffer.from(`\n\nno newline`)]));
  await a.print(`oops\n`, `stderr`);
  await Promise.all([a.exit(), long.exit()]);

  const {stdout, stderr} = await run.result;
  expect(stdout).toBe(`[long] between\n[a]    one €\n[a]    \n[a]    no newline\n`);
  expect(stderr).toMatch(/^\[a\] {4}oops\n\n✓ a +passed +\d.*\n✓ long +passed +\d.*\n2 passed in /);
});

test(`a line too long to hold is streamed, and others wait their turn without being blocked`, async () => {
  const {run, a, long} = await startTwo(`--hide-name`);
  const [huge, lines] = [`x`.repeat(3_000_000), `${`y`.repeat(99)}\n`.repeat(200_000)];

  await a.print(huge);
  await run.printed(`xxx`);
  await long.print(lines);
  await long.exit();
  await a.print(`end\n`);
  await a.exit();

  expect((await run.result).stdout === `${huge}end\n${lines}`).toBe(true);
});

test.each([
  [{}, `[long] l1\n[a]    a1\n[a]    a2\n`],
  [{GITHUB_ACTIONS: `true`, NO_COLOR: `1`}, `::group::long\n[long] l1\n::endgroup::\n::group::a\n[a]    a1\n[a]    a2\n::endgroup::\n`],
])(`--group prints each step's output whole, with %j`, async (env, expected) => {
  const {run, a, long} = await startTwo(`--group`, {env});

  await a.print(`a1\n`);
  await long.print(`l1\n`);
  await long.exit();
  await run.printed(`l1`);
  await a.print(`a2\n`);
  await a.exit();

  expect((await run.result).stdout).toBe(expected);
});

test(`--errors-only prints the output of failures alone`, async () => {
  const {run, a, long} = await startTwo(`--errors-only --continue`);

  await a.print(`fine\n`);
  await long.print(`broken\n`);
  await Promise.all([a.exit(0), long.exit(1)]);

  expect((await run.result).stdout).toBe(`[long] broken\n`);
});

test(`--json prints only events`, async () => {
  const project = await makeProject({scripts: {bad: `echo out; echo err >&2; exit 3`, never: `echo never`}});

  const {code, stdout, stderr} = await project.yarn(`tasks run --serial --json bad never`);

  expect([code, stderr]).toEqual([3, ``]);
  expect(parseLines(stdout)).toMatchObject([
    {type: `start`, name: `bad`, workspace: `root`},
    {type: `output`, name: `bad`, stream: `stdout`, text: `out`},
    {type: `output`, name: `bad`, stream: `stderr`, text: `err`},
    {type: `finish`, name: `bad`, status: `failed`, exitCode: 3, duration: expect.any(Number)},
    {type: `finish`, name: `never`, status: `skipped`, exitCode: null},
    {type: `summary`, exitCode: 3, failed: 1, skipped: 1, failure: {name: `bad`}},
  ]);
});

testOnTerminal.each([[{}, true], [{NO_COLOR: `1`}, false]])(`on a terminal with %j, colour is %s`, async (env, hasColor) => {
  const {run, a, long} = await startTwo(``, {terminal: true, env});

  await a.print(`text\n`);
  await Promise.all([a.exit(), long.exit()]);

  expect(`FORCE_COLOR` in a.env).toBe(hasColor);
  expect((await run.result).stdout.includes(`\x1b[`)).toBe(hasColor);
});

testOnTerminal(`a step that runs alone keeps the terminal and stdin, under a header`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: puppets.scripts(`ask`, `a`, `b`), tasks: {all: {serial: [[`a`, `b`], `ask`]}}});

  const run = project.start(`all`, {terminal: true, env: {NO_COLOR: `1`}});
  const [a, b] = await puppets.nextOf(`a`, `b`);
  await Promise.all([a.exit(), b.exit()]);

  const ask = await puppets.next(`ask`);
  await ask.print(`Name? `);
  await run.printed(`▶ ask\r\nName? `);
  run.child.stdin.write(`Ada\n`);

  expect([a.isTTY, ask.isTTY, await ask.order(`readLine`)]).toEqual([false, true, `Ada`]);
  await ask.exit();
  expect((await run.result).code).toBe(0);
});

testOnTerminal.each([false, true])(`forced colours reach a command that writes to the terminal, and no capture, pipe, file or shell (enableFastRun: %s)`, async enableFastRun => {
  const project = await makeProject({
    scripts: {
      forms: [
        `node -p 1`,
        `echo "$(node -p 2)"`,
        `node -p 3 | cat`,
        `node -p 4 > file && cat file`,
        `sh -c 'echo $(node -p 5)'`,
        `sh script.sh`,
        `yarn nested`,
        `yarn direct > file && cat file`,
      ].join(` && `),
      nested: `node -p 7 && echo "$(node -p 8)"`,
      direct: `node -p 9`,
      other: `true`,
    },
    tasks: {all: [`forms`, `other`]},
  }, {settings: {enableFastRun}, files: {'script.sh': `echo $(node -p 6)`}});

  const {stdout} = await project.yarn(`tasks run --hide-name all`, {terminal: true});

  expect(stdout.split(`\r\n`).slice(0, 9)).toEqual([`\x1b[33m1\x1b[39m`, `2`, `3`, `4`, `5`, `6`, `\x1b[33m7\x1b[39m`, `8`, `9`]);
});

test(`labelled lines keep their colours and lose what moves the cursor, while --json keeps all`, async () => {
  const text = `\x1bc\x1b[2J\x1b[3J\x1b[H\x1b[31mred\x1b[0m\n10%\r100%\r\none\x1b[1A\x1b[2Ktwo\n`;
  const project = await makeProject({scripts: {a: `cat text`}}, {files: {text}});

  expect(await project.output(`tasks run a`)).toBe(`[a] \x1b[31mred\x1b[0m\n[a] 100%\n[a] one\n[a] two\n`);
  expect(await project.output(`tasks run a --hide-name`)).toBe(text);
  expect(parseLines(await project.output(`tasks run a --json`)).flatMap(event => event.text ?? []).join(`\n`)).toBe(text.trimEnd());
});

test(`an unfinished line is shown after a moment, is never cut inside a character, and holds nobody up`, async () => {
  const {run, a, long} = await startTwo();
  const euro = Buffer.from(`€`);

  await a.print(Buffer.concat([Buffer.from(`Price? `), euro.subarray(0, 2)]));
  await run.printed(`Price? `);
  await long.print(`between\n`);
  await run.printed(`between\n`);
  await a.print(Buffer.concat([euro.subarray(2), Buffer.from(`5, `)]));
  await run.printed(`€5, `);
  await a.print(`thanks\n`);
  await Promise.all([a.exit(), long.exit()]);

  expect((await run.result).stdout).toBe(`[a]    Price? \n[long] between\n[a]    €5, thanks\n`);
});

test(`a step can open /dev/stdout and /dev/stderr, from a program or from Yarn's shell`, async () => {
  const project = await makeProject({scripts: {a: `sh -c 'echo 1 > /dev/stdout; echo 2 > /dev/stderr' && echo 3 > /dev/stdout && echo 4 > /dev/stderr`}});

  expect(await project.yarn(`tasks run a`)).toMatchObject({code: 0, stdout: `[a] 1\n[a] 3\n`, stderr: expect.stringMatching(/^\[a\] 2\n\[a\] 4\n/)});
});

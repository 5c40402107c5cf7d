import fs from 'fs';

import {makeProject, parseLines, testOnLinux} from '../rig';

import {setUp} from './setUp';

test(`envFile is read at each launch, below env and the caller's variables, and cwd is where the script runs`, async () => {
  const {project, ready, start} = await setUp({
    api: {envFile: [`.env`, `.env.local`, `.env.missing?`], env: {OWN: `env`}, cwd: `sub`, restart: `always`},
    missing: {envFile: `nope.env`},
    legacy: {envFile: `legacy.env`},
    lost: {cwd: `nowhere`},
  }, undefined, {files: {
    '.env': `\ufeff# note\r\nexport WORD="two\\nlines" # more\r\nOWN=file\r\nCALLER=file\r\nLATER=first\r\nNODE_OPTIONS=--no-deprecation\r\n`,
    'sub/file': ``,
  }});

  fs.writeFileSync(project.path(`.env.local`), `\ufeffLATER=sécond`, `utf16le`);
  fs.writeFileSync(project.path(`legacy.env`), `NAME=sécond`, `latin1`);

  const [api] = await start(`bg start api`, [`api`], {env: {CALLER: `caller`, PYTHONUNBUFFERED: undefined}});

  expect(api.cwd).toBe(project.path(`sub`));
  expect(api.env).toMatchObject({WORD: `two\nlines`, OWN: `env`, CALLER: `caller`, LATER: `sécond`, PYTHONUNBUFFERED: `1`});
  expect(api.env.NODE_OPTIONS).toMatch(/\.pnp\.cjs.* --no-deprecation$/);

  project.write(`.env`, `WORD=new`);
  await api.exit();
  expect((await ready(`api`)).env.WORD).toBe(`new`);

  const {stderr} = await project.yarn(`bg start !api`);
  expect(stderr).toContain(`its envFile nope.env doesn't exist. Create it, or write "nope.env?" if it may be missing.`);
  expect(stderr).toContain(`its envFile legacy.env isn't UTF-8 text`);
  expect(stderr).toContain(`its cwd, ${project.path(`nowhere`)}, isn't a folder`);
});

test(`a script in the foreground gets its ports, its envFile and its cwd`, async () => {
  const {puppets, project} = await setUp({api: {envFile: `.env`, ports: {PORT: `auto`}, cwd: `sub`}}, undefined, {files: {'.env': `A=1`, 'sub/file': ``}});

  const run = project.start(`bg start --foreground`);
  const api = await puppets.next(`api`);
  await api.exit();

  expect([(await run.result).code, api.cwd, api.env.A, api.env.PORT]).toEqual([0, project.path(`sub`), `1`, expect.stringMatching(/^\d+$/)]);
});

test(`autoStart keeps a script out of a bare start, but not from being named, depended on or restarted`, async () => {
  const {puppets, project, start} = await setUp({api: {dependsOn: [`db`]}, db: {autoStart: false}, docs: {autoStart: false}, mail: {autoStart: false}});

  await start(`bg start`, [`db`, `api`]);
  await start(`bg start docs`, [`docs`]);
  await start(`bg restart`, [`db`, `api`, `docs`]);

  expect(puppets.started).not.toContain(`mail`);
  expect((await project.yarn(`bg start !api`)).stderr).toContain(`Every background script has "autoStart": false. Name those to start: db, docs, mail.`);
});

test(`a command that names a script, and no program, runs the script, which gets one signal from stop`, async () => {
  const {puppets, project, start} = await setUp({api: {command: `serve --flag`, stopTimeout: 1000}, program: {command: `env echo ready`}}, puppets => ({
    scripts: {serve: puppets.command(`api`), env: puppets.command(`wrong`)},
  }));

  const [api] = await start(`bg start api`, [`api`]);
  await project.yarn(`bg start program`);
  expect([api.args, puppets.started]).toEqual([[`--flag`], [`api`]]);

  await api.trap(`SIGTERM`);
  const stop = project.start(`bg stop`);
  await api.received(`SIGTERM`);

  // A command takes longer than the nested Yarn would to pass a second signal on.
  await project.status();
  await api.exit();

  expect([(await stop.result).code, api.signals]).toEqual([0, [`SIGTERM`]]);
});

test(`fields that don't go together are refused with their place and the fix`, async () => {
  const cases = {
    a: [{ports: {PORT: `80`}}, `a.ports.PORT: expected "auto" or a port number from 1 to 65535, but got "80".`],
    b: [{ports: {PORT: 80}, env: {PORT: `81`}}, `b.ports.PORT: "env" sets PORT too.`],
    c: [{health: {}, ready: {log: `up`}}, `c.health: there is no probe to repeat.`],
    d: [{stopCommand: `"`}, `d.stopCommand: Yarn's shell can't parse`],
    e: [{command: `build`, cwd: `src`}, `e.cwd: "build" is a script, which runs in its workspace.`],
  };

  const backgroundScripts = Object.fromEntries(Object.entries(cases).map(([name, [fields]]) => [name, {command: `x`, ...fields}]));
  const project = await makeProject({backgroundScripts, scripts: {build: `echo`}});

  for (const [name, [, message]] of Object.entries(cases))
    expect(await project.yarn([`bg`, `start`, name])).toMatchObject({code: 1, stderr: expect.stringContaining(`package.json, backgroundScripts.${message}`)});
});

test(`start and a task say when they reuse a script whose definition or install has changed, and so does status`, async () => {
  const {project, define, start} = await setUp({api: {}}, () => ({tasks: {e2e: {services: [`api`], run: `echo tested`}}}));

  await start(`bg start`, [`api`]);
  await project.output(`install`);
  expect((await project.yarn(`bg start`)).stderr).toBe(``);

  await project.output(`add greeter@1.0.0`);
  expect((await project.yarn(`bg start`)).stderr).toBe(`! api: the install has changed since it started. Run "yarn bg restart api" to apply that.\n`);

  project.editManifest({backgroundScripts: define({api: {env: {NEW: `1`}}})});
  expect((await project.yarn(`e2e`)).stderr).toContain(`api: its definition and the install have changed since it started`);
  expect((await project.status()).api).toMatchObject({definition: `changed`, install: `changed`});
});

testOnLinux(`a script can open /dev/stdout and /dev/stderr`, async () => {
  const project = await makeProject({backgroundScripts: {a: {command: `sh -c 'echo out > /dev/stdout && echo err > /dev/stderr && sleep 1000'`, ready: {log: `^err`}}}});

  await project.output(`bg start`);
  expect(parseLines(await project.output(`bg logs --json`)).map(({stream, text}) => `${stream} ${text}`).sort()).toEqual([`stderr err`, `stdout out`]);
});

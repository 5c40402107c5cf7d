// Each line is run by the real nps and by Skein's stand-in.
import {spawnSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {makeFolder, makeProject} from '../rig';

const commonJs = scripts => `module.exports = {scripts: ${JSON.stringify(scripts)}};`;

/** Runs a line as a script of the workspace in `cwd` would, and requires the same output from both. */
async function runInBoth(project, line, {cwd = `.`} = {}) {
  const bin = makeFolder();
  fs.writeFileSync(path.join(bin, `nps`), `#!/bin/sh\nexec node '${require.resolve(`nps/dist/bin/nps.js`)}' --silent "$@"\n`, {mode: 0o755});

  const env = {...project.env, PATH: `${bin}:${project.env.PATH}`, npm_package_name: JSON.parse(project.read(`${cwd}/package.json`)).name};
  const real = spawnSync(`sh`, [`-c`, line], {cwd: project.path(cwd), env, encoding: `utf8`});

  expect([real.status, await project.output([`exec`, line], {cwd})]).toEqual([0, real.stdout]);
  return real.stdout;
}

test(`nps finds its file upward, and runs a script in the folder that it's called from`, async () => {
  const project = await makeProject({scripts: `package-scripts.js`}, {workspaces: {a: {}}, files: {
    'package-scripts.js': `const from = require('path').basename(process.cwd());
      module.exports = {scripts: {where: 'echo ' + from + ' $(basename "$PWD") $npm_package_name', wipe: 'rm -rf lib'}};`,
    'docs/package-scripts.js': commonJs({where: `echo the docs`}),
    'lib/keep': ``,
    'packages/a/lib/old': ``,
  }});

  await project.output([`exec`, `cd packages/a && nps wipe`]);
  expect([project.exists(`lib/keep`), project.exists(`packages/a/lib`)]).toEqual([true, false]);

  expect(await runInBoth(project, `cd packages/a && nps where && cd ../../docs && nps where`)).toBe(`a a root\nthe docs\n`);
  expect(await runInBoth(project, `nps where`, {cwd: `packages/a`})).toBe(`a a a\n`);
});

test(`an empty name runs no script`, async () => {
  const project = await makeProject({scripts: `s.json`}, {files: {'s.json': {scripts: {first: `echo ran`}}}});

  expect(await project.yarn([`exec`, `nps ''`])).toMatchObject({code: 1, stdout: ``, stderr: expect.stringContaining(`has no script ""`)});
});

test(`a workspace that calls the root's script has its own binaries, and the root's`, async () => {
  const tool = {name: `tool`, version: `1.0.0`, bin: `cli.js`, contents: {'cli.js': `console.log('tool');`}};

  const project = await makeProject({scripts: `s.json`, dependencies: {greeter: `1.0.0`, tool: `1.0.0`}}, {
    packages: [tool],
    workspaces: {a: {scripts: {v: `nps both`}, dependencies: {greeter: `2.0.0`}}},
    files: {'s.json': {scripts: {both: `greet && tool`}}},
  });

  expect(await project.output(`workspace a v`)).toBe(`hello from greeter 2\ntool\n`);
});

test(`nps takes --config, --require and --prefix, and the first two from .npsrc`, async () => {
  const project = await makeProject({scripts: `package-scripts.js`}, {files: {
    'package-scripts.js': `module.exports = {scripts: {who: 'echo default ' + global.who}};`,
    'conf/other.yml': `scripts:\n  group:\n    who: echo yaml $WHO\n`,
    'conf/typed.ts': `const who: string = 'echo typed $WHO'; module.exports = {scripts: {who}};`,
    'conf/preload.js': `global.who = process.env.WHO = 'preloaded';
      require.extensions['.ts'] = (module, file) => module._compile(require('fs').readFileSync(file, 'utf8').replace(': string', ''), file);`,
  }});

  expect(await runInBoth(project, `nps --require ./conf/preload who && nps -r ./conf/preload --config=conf/other.yml -p group who`))
    .toBe(`default preloaded\nyaml preloaded\n`);

  project.write(`.npsrc`, {require: `./conf/preload.js`, config: `./conf/typed.ts`});

  expect(await runInBoth(project, `nps who && nps -c ./package-scripts who`)).toBe(`typed preloaded\ndefault preloaded\n`);
  expect(await project.output(`who`)).toBe(`default preloaded\n`);
});

test(`nps names a file, a module or an .npsrc that it can't load`, async () => {
  const project = await makeProject({scripts: `s.json`}, {files: {'s.json': {scripts: {a: `echo a`}}, 'broken/.npsrc': `{"config": 1}`}});

  const lines = [`nps -c gone.js a`, `nps -r ./gone a`, `cd broken && nps a`, `nps a --config`];
  const failure = text => ({code: 1, stdout: ``, stderr: expect.stringMatching(new RegExp(`^Error: .*${text}.*\\n$`))});

  expect(await Promise.all(lines.map(line => project.yarn([`exec`, line])))).toEqual([
    failure(`nps --config: there is no file "gone.js"`),
    {code: 0, stdout: `a\n`, stderr: expect.stringMatching(/^Warning: nps --require: "\.\/gone" is not loaded: .*\n$/)},
    failure(`broken/.npsrc, config: expected a string`),
    failure(`--config needs a value`),
  ]);
});

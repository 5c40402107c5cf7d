import {spawnSync} from 'child_process';
import fs from 'fs';
import * as tar from 'tar';

import {makeFolder, makeProject, parseLines, YARNS} from '../rig';

const commonJs = scripts => `module.exports = {scripts: ${JSON.stringify(scripts)}};`;
const listScripts = async (project, options) => Object.fromEntries(parseLines(await project.output(`run --json`, options)).map(({name, script}) => [name, script]));

test(`groups, defaults and metadata become dotted names, and package.json wins`, async () => {
  const project = await makeProject({scripts: {import: `s.js`, build: `echo inline`}}, {files: {'s.js': commonJs({
    'build': `echo imported`,
    'lint': {script: `echo lint`, description: `Check the code`, owner: `me`, fix: {script: `echo fix`}},
    'test': {default: {script: `echo test`}, watch: `echo first`, e2e: {default: `echo e2e`}},
    'test.watch': `echo second`,
    'secret': {script: `echo secret`, hiddenFromHelp: true},
    'postinstall': `echo never`,
  })}});

  expect(await listScripts(project)).toEqual({'build': `echo inline`, 'lint': `echo lint`, 'lint.fix': `echo fix`, 'test': `echo test`, 'test.watch': `echo second`, 'test.e2e': `echo e2e`});
  expect(await project.output(`secret now`)).toBe(`secret now\n`);

  const {stdout, stderr} = await project.yarn(`run`);
  expect(stdout).toMatch(/lint +'echo lint' {2}# Check the code\n/);
  expect(stderr).toContain(`"test.watch" is defined at scripts.test.watch and at scripts["test.watch"]. The one at scripts["test.watch"] wins.`);
  expect(stderr).toContain(`"postinstall" is ignored`);
});

test.each([`pnp`, `node-modules`, `pnpm`])(`every format loads, with dependencies and the environment, under %s`, async nodeLinker => {
  const body = `{scripts: async () => ({show: 'echo ' + greeting + ' ' + process.env.WHO})}`;
  const files = {
    'cjs/s.cjs': `console.log('noise'); const greeting = require('greeter'); module.exports = ${body};`,
    'mjs/s.mjs': `import greeting from 'greeter'; export default ${body};`,
    'json/s.json': `\uFEFF{"scripts": {"show": "echo hello from greeter 1 $WHO"}}`,
    'yaml/s.yml': `scripts:\r\n  # A comment\r\n  show: echo hello from greeter 1 $WHO\r\n`,
  };

  const project = await makeProject({}, {
    settings: {nodeLinker},
    workspaces: Object.fromEntries(Object.keys(files).map(file => file.split(`/`)).map(([name, file]) => [name, {scripts: file, dependencies: {greeter: `1.0.0`}}])),
    files: Object.fromEntries(Object.entries(files).map(([file, content]) => [`packages/${file}`, content])),
  });

  expect(await project.output(`workspaces foreach -A run show`, {env: {WHO: `a`}})).toMatch(/^(hello from greeter 1 a\n){4}Done/);

  project.editManifest({type: `module`, scripts: `s.js`}, `packages/mjs`);
  project.write(`packages/mjs/s.js`, files[`mjs/s.mjs`]);
  await project.output(`install`);

  expect(await project.output(`workspace mjs show`, {env: {WHO: `b`}})).toBe(`hello from greeter 1 b\n`);
});

test(`a shared file serves tasks, globs and background scripts, in each workspace's folder`, async () => {
  const fields = {scripts: `../../shared.js`, tasks: {all: `check.*`, where: `echo shadowed`}, backgroundScripts: {job: {command: `yarn where`, dependsOn: [`check.a`], ready: {log: `packages`}}}};
  const project = await makeProject({}, {workspaces: {a: fields, b: fields}, files: {'shared.js': commonJs({where: `pwd`, check: {a: `echo a`}})}});

  expect(await project.output(`workspace b where`)).toBe(`${project.path(`packages/b`)}\n`);
  expect(await project.output(`workspace a all`)).toBe(`[check.a] a\n`);

  await project.yarn(`bg start a#job`);
  expect(await project.output(`bg logs a#job`)).toContain(`a\n${project.path(`packages/a`)}\n`);
});

test(`a real script named import stays one, and its file isn't loaded`, async () => {
  const project = await makeProject({}, {
    workspaces: {command: {scripts: {import: `node data.js`}}, program: {scripts: {import: `./data.js`}}},
    files: {'packages/command/data.js': `console.log('imported')`, 'packages/program/data.js': `#!/usr/bin/env node\nthrow new Error('loaded')`},
  });

  expect(await project.output(`workspace command run import`)).toBe(`imported\n`);
  expect(await listScripts(project, {cwd: `packages/program`})).toEqual({import: `./data.js`});
});

test.each(YARNS)(`on Yarn %s, installs neither evaluate the file nor change the field, and a pack has plain scripts`, async yarn => {
  const project = await makeProject({version: `1.0.0`, scripts: `s.js`, license: `MIT`}, {
    yarn,
    settings: {enablePrePostScripts: true},
    workspaces: {a: {scripts: {import: `../../s.js`, postinstall: `echo > installed`}, tasks: {t: `echo`}}},
    files: {'s.js': `require('fs').writeFileSync(__dirname + '/evaluated', ''); ${commonJs({prepack: `echo > prepacked`, a: {b: `echo`}})}`},
  });

  for (const command of [`add greeter@1.0.0`, `up greeter`, `remove greeter`, `dlx greeter`, `version 1.0.1`, `workspace a add greeter`])
    await project.output(command);

  expect([project.exists(`evaluated`), project.exists(`packages/a/installed`)]).toEqual([false, true]);
  expect(project.read(`package.json`)).toContain(`"version": "1.0.1",\n  "scripts": "s.js",\n  "license"`);
  expect(JSON.parse(project.read(`packages/a/package.json`)).scripts).toEqual({import: `../../s.js`, postinstall: `echo > installed`});

  await project.output(`pack`);
  tar.extract({file: project.path(`package.tgz`), cwd: project.root, sync: true});

  expect(JSON.parse(project.read(`package/package.json`)).scripts).toEqual({'prepack': `echo > prepacked`, 'a.b': `echo`});
  expect([project.exists(`prepacked`), await project.output(`run`)]).toEqual([true, expect.stringMatching(/a\.b +'echo'/)]);
});

test(`a broken file gives its name, line and cause, and leaves inline scripts and installs working`, async () => {
  const project = await makeProject({}, {settings: {enablePrePostScripts: true}});

  const cases = [
    [`gone.js`, null, `package.json, scripts: gone.js doesn't exist.`],
    [`throws.js`, `\n\nthrow new Error('no token');`, `throws.js:3: Error: no token`],
    [`syntax.mjs`, `export default {\n  scripts: ,\n};`, `syntax.mjs:2: SyntaxError`],
    [`syntax.yml`, `scripts:\n  a: b\n   c: d\n`, `syntax.yml:3: `],
    [`syntax.json`, `{\n"scripts": {"a": "b",}\n}`, `syntax.json:2: `],
    [`type.js`, commonJs({a: {b: [`x`]}}), `type.js, scripts.a.b: expected a command or an object, but got an array.`],
    [`empty.js`, `module.exports = {build: 'tsc'};`, `empty.js: expected it to export an object with "scripts"`],
    ...process.features.typescript ? [] : [[`typed.ts`, ``, `can't load TypeScript`]],
  ];

  for (const [file, content, message] of cases) {
    project.editManifest({scripts: {import: file, inline: `echo fine`}});
    if (content !== null)
      project.write(file, content);

    const {code, stdout} = await project.yarn(`build`);
    expect([code, stdout]).toEqual([1, expect.stringContaining(message)]);
    expect(stdout).not.toMatch(/^\s+at /m);
  }

  expect(await project.output(`inline`)).toBe(`fine\n`);
  await project.output(`install`);
});

test(`an nps file, with nps-utils, prints what it does under the real nps`, async () => {
  const project = await makeProject({scripts: {import: `package-scripts.js`, start: `nps`, test: `nps test`}}, {settings: {nodeLinker: `node-modules`}, files: {'package-scripts.js': `
    const {series, concurrent, crossEnv} = require(${JSON.stringify(require.resolve(`nps-utils`))});
    module.exports = {options: {silent: true}, scripts: {
      default: 'echo out:default',
      a: 'echo out:a',
      buildCss: {default: 'echo out:css', watch: {script: 'echo out:watch', description: 'Watch'}},
      test: 'nps a "buildCss --flag" build-css.w buildCss.default',
      chain: series('echo out:first', series.nps('a', 'buildCss.watch --x')),
      together: concurrent.nps('a', 'buildCss'),
      env: crossEnv('WHO=me node -p "\\'out:\\' + process.env.WHO"'),
      posix: 'export N=1; if [ "$N" = 1 ]; then echo out:one; fi',
      fails: 'nps a broken a',
      broken: 'exit 3',
    }};`}});

  const pick = text => text.replace(/^.*echo.*$/gm, ``).match(/out:[\w -]+/g);
  const nps = require.resolve(`nps/dist/bin/nps.js`);

  fs.mkdirSync(project.path(`bin`));
  fs.symlinkSync(nps, project.path(`bin/nps`));

  for (const name of [`start`, `test`, `chain`, `together`, `env`, `posix`, `fails`]) {
    const real = spawnSync(process.execPath, [nps, ...name === `start` ? [] : [name]], {cwd: project.root, env: {...project.env, PATH: `${project.path(`bin`)}:${project.env.PATH}`}, encoding: `utf8`});
    const {code, stdout} = await project.yarn([name]);
    const order = lines => name === `together` ? lines.sort() : lines;

    expect(pick(real.stdout)).not.toBeNull();
    expect([name, code, order(pick(stdout))]).toEqual([name, real.status, order(pick(real.stdout))]);
  }
});

test.each([[`package-scripts.js`, {}], [`package-scripts.js`, {type: `module`}], [`conf/s.yml`, {}], [`s.json`, {}]])(`extract to %s and inline lose nothing, with %j`, async (file, fields) => {
  const scripts = JSON.parse(`{"postinstall": "echo", "a:b": "echo 'it' \\"is\\" \\\\$x", "default": "echo d", "__proto__": "echo p", "script": "echo s"}`);
  const project = await makeProject({...fields, scripts});

  const original = `\uFEFF${project.read(`package.json`).replace(/^( {2})+/gm, indent => `\t`.repeat(indent.length / 2)).replaceAll(`\n`, `\r\n`)}`;
  project.write(`package.json`, original);

  await project.output([`scripts`, `extract`, ...file === `package-scripts.js` ? [] : [file]]);
  expect(JSON.parse(project.read(`package.json`).slice(1)).scripts).toEqual({postinstall: `echo`, import: file});
  expect(Object.entries(await listScripts(project))).toEqual(Object.entries(scripts));

  await project.output(`scripts inline`);
  expect([project.read(`package.json`), project.exists(file)]).toEqual([original, false]);
});

test(`extract never overwrites a file, and inline keeps one that holds more`, async () => {
  const project = await makeProject({scripts: {a: `echo a`}}, {files: {'package-scripts.js': `// Why\n${commonJs({b: `echo b`})}`}});

  expect(await project.yarn(`scripts extract`)).toMatchObject({code: 1, stderr: expect.stringContaining(`package-scripts.js already exists`)});

  project.editManifest({scripts: `package-scripts.js`});
  expect(await project.output(`scripts inline`)).toContain(`is kept`);
  expect([JSON.parse(project.read(`package.json`)).scripts, project.exists(`package-scripts.js`)]).toEqual([{b: `echo b`}, true]);
});

test(`inline keeps a file that is outside the project, and a folder isn't taken for a scripts file`, async () => {
  const project = await makeProject({scripts: {a: `echo a`}});
  const file = `${makeFolder()}/shared.json`;

  await project.output([`scripts`, `extract`, file]);
  expect([await project.output(`scripts inline`), fs.existsSync(file)]).toEqual([expect.stringContaining(`outside the project`), true]);

  project.write(`folder.json/file`, ``);
  project.editManifest({scripts: `folder.json`});
  expect(await project.yarn(`a`)).toMatchObject({code: 1, stdout: expect.stringMatching(/^.*folder.json is a folder\. .*\n$/)});
});

test(`extract warns of a script that only sh could run, and inline gives it back as it was`, async () => {
  const project = await makeProject({scripts: {a: `export A=1; echo $A`}});
  const original = project.read(`package.json`);

  expect((await project.yarn(`scripts extract`)).stderr).toContain(`"a" uses syntax that Yarn's shell lacks`);
  await project.output(`scripts inline`);

  expect([project.read(`package.json`), project.exists(`package-scripts.js`)]).toEqual([original, false]);
});

// What an imported script means. differential.long.test.ts compares generated scripts with sh.
import * as tar from 'tar';

import {makeFolder, makeProject, parseLines} from '../rig';

const SHOW = `node -p "JSON.stringify(process.argv.slice(1))" --`;

const readScripts = (project, file = `package.json`) => JSON.parse(project.read(file)).scripts;

test(`line breaks, comments, globs and unset variables mean what they do in sh, and arguments reach the last command`, async () => {
  const project = await makeProject({scripts: `s.yml`}, {files: {'src/a.js': ``, 's.yml': [
    `scripts:`,
    `  build: |`,
    `    rm -rf dist`,
    `    cp -r src dist`,
    `  words: |`,
    `    # It's a comment`,
    `    ${SHOW} *.none $UNSET src/*.js # and so is this`,
  ].join(`\n`)}});

  await project.output(`build`);
  expect([project.exists(`src/a.js`), project.exists(`dist/a.js`)]).toEqual([true, true]);
  expect(JSON.parse(await project.output([`words`, `$HOME *`]))).toEqual([`*.none`, `src/a.js`, `$HOME *`]);
});

test(`without sh, a script is rewritten for Yarn's shell if that is faithful, and refused otherwise`, async () => {
  const project = await makeProject({scripts: `s.json`}, {files: {'src/a.js': ``, 's.json': {scripts: {
    lines: `cd src # first\necho "[$UNSET]" > out\n`,
    glob: `echo started > started && echo *.js`,
  }}}});

  const env = {PATH: makeFolder()};

  await project.output(`lines`, {env});
  expect(project.read(`src/out`)).toBe(`[]\n`);

  expect(await project.yarn(`glob x`, {env})).toEqual({code: 127, stdout: ``, stderr: expect.stringContaining(`s.json, scripts.glob: this script needs sh`)});
  expect(project.exists(`started`)).toBe(false);
});

test(`a script or a whole file can ask for Yarn's shell, and one that doesn't parse gets no stack trace`, async () => {
  const project = await makeProject({scripts: {import: `s.js`, own: `echo "open`}}, {files: {'s.js': `module.exports = ${JSON.stringify({
    options: {shell: `yarn`},
    scripts: {first: `echo $0`, name: {script: `echo $0 $1`, shell: `sh`}, cut: `echo \${HOME%t}`, open: {script: `echo "open`, shell: `sh`}},
  })}`}});

  const [first, name, cut, own, open] = await Promise.all([`first a`, `name a`, `cut`, `run own`, `open`].map(args => project.yarn(args)));

  expect([first.stdout, name.stdout]).toEqual([`a\n`, `sh a\n`]);
  expect(cut).toEqual({code: 1, stdout: ``, stderr: expect.stringMatching(/^Error: s\.js, scripts\.cut: Yarn's shell can't parse .*\n$/)});
  expect(own).toEqual({code: 1, stdout: ``, stderr: expect.stringMatching(/^Error: package\.json, scripts\.own: Yarn's shell can't parse .*\n$/)});
  expect(open).toEqual({code: 2, stdout: ``, stderr: expect.stringMatching(/^sh: /)});

  project.write(`s.js`, `module.exports = {options: {shell: 'bash'}, scripts: {}}`);
  expect((await project.yarn(`first`)).stdout).toContain(`s.js, options.shell: expected "sh" or "yarn", but got "bash".`);
});

test(`extract marks the scripts that sh would read differently, and inline gives sh those that need it`, async () => {
  const scripts = {plain: `A=1 tsc -b && echo 'all done'`, deep: `echo **/*.txt $0`};
  const project = await makeProject({scripts}, {files: {'a/b/c.txt': ``}});

  expect(await project.output(`scripts extract s.yml`)).toContain(`1 script has shell: "yarn"`);
  expect(await project.output(`deep x`)).toBe(`a/b/c.txt x\n`);

  project.write(`s.yml`, `${project.read(`s.yml`)}  lines: |\n    echo a\n    echo b\n`);

  expect(await project.output(`scripts inline`)).toContain(`might read them differently: lines.`);
  expect(readScripts(project)).toEqual({...scripts, lines: `sh -c 'echo a\necho b "$@"\n' sh`});
  expect(await project.output(`lines c`)).toBe(`a\nb c\n`);
});

test(`a pack only calls sh for the scripts that can't do without it`, async () => {
  const project = await makeProject({version: `1.0.0`, scripts: `s.json`}, {files: {'s.json': {scripts: {a: `cd src\ntsc`, b: `tsc *.ts`}}}});

  await project.output(`pack`);
  tar.extract({file: project.path(`package.tgz`), cwd: project.root, sync: true});

  expect(readScripts(project, `package/package.json`)).toEqual({a: `cd src; tsc`, b: `sh -c 'tsc *.ts "$@"' sh`});
});

test(`a group's description is no script to list or to match, and scripts are listed as they are written`, async () => {
  const project = await makeProject({scripts: `s.json`}, {files: {'s.json': {scripts: {
    pack: {description: `Make the bundle`, default: `echo *`},
    make: {description: `echo by name`, docs: `echo docs`},
  }}}});

  expect(parseLines(await project.output(`run --json`))).toEqual([
    {name: `pack`, script: `echo *`, description: `Make the bundle`},
    {name: `make.docs`, script: `echo docs`},
  ]);

  expect(await project.output(`tasks run make.*`)).toBe(`[make.docs] docs\n`);
  expect([await project.output(`make.description`), (await project.yarn(`pack.description`)).code]).toEqual([`by name\n`, 1]);
});

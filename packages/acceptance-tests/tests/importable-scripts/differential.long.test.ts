// Runs generated scripts through Yarn and through sh, and compares their output, exit codes and files.
import {spawnSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {makeFolder, makeProject, parseLines, YARN_RELEASES} from '../rig';

import {FILES, makeRandomScripts, PROGRAMS, VARIABLES} from './randomScripts';

const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);
const COUNT = 250;

/** Gives every run a new copy of the same files, and the same programs and variables. */
function makeSandbox({withSh}) {
  const root = makeFolder();
  const [bin, folders] = [path.join(root, `bin`), path.join(root, `folders`)];

  fs.mkdirSync(bin);
  for (const [name, text] of Object.entries(PROGRAMS))
    fs.writeFileSync(path.join(bin, name), text, {mode: 0o755});
  if (withSh)
    fs.symlinkSync(`/bin/sh`, path.join(bin, `sh`));

  const home = path.join(folders, `home`);
  const getFolder = index => path.join(folders, `${index}`);

  const reset = count => {
    fs.rmSync(folders, {recursive: true, force: true});
    fs.mkdirSync(home, {recursive: true});

    for (let index = 0; index < count; index++) {
      fs.mkdirSync(path.join(getFolder(index), `src/deep`), {recursive: true});
      for (const file of FILES)
        fs.writeFileSync(path.join(getFolder(index), file), `text\n`);
    }
  };

  const readNewFiles = index => {
    const names = fs.readdirSync(getFolder(index), {recursive: true}).filter(name => ![...FILES, `src`, `src/deep`].includes(name));
    return Object.fromEntries(names.map(name => [name, fs.readFileSync(path.join(getFolder(index), name), `utf8`)]));
  };

  return {env: {...VARIABLES, PATH: bin, HOME: home, LC_ALL: `C`}, getFolder, reset, readNewFiles};
}

function runInSh(scripts, {env, getFolder, reset, readNewFiles}) {
  reset(scripts.length);

  return scripts.map(({text, reference, args}, index) => {
    const {status, stdout} = spawnSync(`/bin/sh`, [`-c`, reference, `sh`, ...args], {cwd: getFolder(index), env, encoding: `utf8`});
    return {text, args, code: status, stdout, files: readNewFiles(index)};
  });
}

async function runInYarn(project, scripts, {env, getFolder, reset, readNewFiles}) {
  reset(scripts.length);
  project.write(`runs.json`, scripts.map(({args}, index) => ({name: `s${index}`, args, cwd: getFolder(index)})));

  return parseLines(await project.output(`run-each runs.json`, {env})).map(({code, stdout, stderr}, index) => {
    const {text, args} = scripts[index];
    return {text, args, code, stdout, files: readNewFiles(index), ...stderr.includes(`this script needs sh`) && {isRefused: true}};
  });
}

const toField = scripts => Object.fromEntries(scripts.map(({text}, index) => [`s${index}`, text]));
const readField = (project, file) => Object.values(JSON.parse(project.read(file)).scripts);
const plugins = [path.join(__dirname, `runEach.cjs`)];

const importScripts = (scripts, yarn) => makeProject({scripts: `s.json`}, {yarn, plugins, files: {'s.json': {scripts: toField(scripts)}}});

// Each Yarn gets other scripts, and its shell is its own.
describe.each(Object.keys(YARN_RELEASES).map((yarn, index) => [yarn, SEED * 100 + index]))(`on Yarn %s, with seed %i`, (yarn, seed) => {
  test(`imported scripts do what they do in sh, and still do after "scripts inline"`, async () => {
    const scripts = makeRandomScripts(seed, COUNT);
    const sandbox = makeSandbox({withSh: true});
    const project = await importScripts(scripts, yarn);

    const expected = runInSh(scripts, sandbox);
    expect(await runInYarn(project, scripts, sandbox)).toEqual(expected);

    await project.output(`scripts inline`);
    expect(await runInYarn(project, scripts, sandbox)).toEqual(expected);

    const keptCount = readField(project, `package.json`).filter(command => !command.startsWith(`sh -c`)).length;
    expect([keptCount > COUNT / 5, keptCount < COUNT * 4 / 5]).toEqual([true, true]);
  }, 300_000);

  test(`without sh, each script does what it would do there, or is refused before any of it runs`, async () => {
    const scripts = makeRandomScripts(seed + 10, COUNT);
    const sandbox = makeSandbox({withSh: false});

    const inSh = runInSh(scripts, sandbox);
    const inYarn = await runInYarn(await importScripts(scripts, yarn), scripts, sandbox);

    // Shells differ in the exit code of a `cd` that fails.
    const simplify = result => ({...result, code: result.code === 2 ? 1 : result.code});
    const refusal = {code: 127, stdout: ``, files: {}, isRefused: true};

    expect(inYarn.map(simplify)).toEqual(inSh.map((result, index) => inYarn[index].isRefused ? {...result, ...refusal} : simplify(result)));

    const refusedCount = inYarn.filter(({isRefused}) => isRefused).length;
    expect([refusedCount > COUNT / 5, refusedCount < COUNT * 3 / 5]).toEqual([true, true]);
  }, 300_000);
});

test(`"scripts extract" keeps what the scripts of package.json do, with seed ${SEED}`, async () => {
  // A redirection that fails makes Yarn's shell end the whole process.
  const scripts = makeRandomScripts(SEED, COUNT).filter(({text}) => !/missing\/out|< a\.js|3> out/.test(text));
  const sandbox = makeSandbox({withSh: true});
  const project = await makeProject({scripts: toField(scripts)}, {plugins});

  const manifest = project.read(`package.json`);
  const expected = await runInYarn(project, scripts, sandbox);

  await project.output(`scripts extract s.json`);
  expect(new Set(readField(project, `s.json`).map(script => typeof script))).toEqual(new Set([`string`, `object`]));
  expect(await runInYarn(project, scripts, sandbox)).toEqual(expected);

  await project.output(`scripts inline`);
  expect([project.read(`package.json`), project.exists(`s.json`)]).toEqual([manifest, false]);
}, 300_000);

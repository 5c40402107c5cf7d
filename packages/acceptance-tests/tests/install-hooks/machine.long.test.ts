import fs from 'fs';
import path from 'path';

import {makeFolder, YARN_RELEASES} from '../rig';

import {checkOut, HIT, listRebuilt, makeBuildingProject, MISS, preload, withScript} from './setUp';

/** Stands in for node-gyp, which Skein knows by its path. Like the real one, it starts a program that can't be watched. */
const NODE_GYP = {name: `node-gyp`, version: `1.0.0`, bin: {'node-gyp': `bin/node-gyp.js`}, contents: {
  'bin/node-gyp.js': `require('child_process').execSync('mkdir build && cc > build/out');`,
}};

test(`a build is only reused with the same compiler, programs and system files`, async () => {
  const tools = makeFolder();
  const writeTool = (name, text) => fs.writeFileSync(path.join(tools, name), `#!/bin/sh\necho ${text}\n`, {mode: 0o755});

  const project = await makeBuildingProject([
    NODE_GYP,
    {name: `addon`, version: `1.0.0`, scripts: {install: `node-gyp rebuild`}, dependencies: {'node-gyp': `1.0.0`}},
    withScript(`asker`, `fs.writeFileSync('out', require('child_process').execFileSync('tool', ['--version']))`),
    withScript(`reader`, `fs.copyFileSync(${JSON.stringify(path.join(tools, `release`))}, 'out')`),
  ]);

  // A folder on the PATH is the system's, unless it lies among the scratch files.
  Object.assign(project.env, {PATH: `${tools}${path.delimiter}${project.env.PATH}`, TMPDIR: path.dirname(project.env.BUILD_LOG)});

  for (const name of [`cc`, `tool`, `release`])
    writeTool(name, `first`);

  expect(await project.output(`install`)).toMatch(/miss: saved[^]*on trust: addon \(the headers and libraries that node-gyp used\)/);

  const output = await checkOut(project).output(`install`);
  expect([output, listRebuilt(output)]).toEqual([expect.stringMatching(HIT), {}]);

  expect(listRebuilt(await checkOut(project).output(`install`, {env: {CPATH: `/opt`}}))).toEqual({addon: `it reads $CPATH, which differs`});

  for (const name of [`cc`, `tool`, `release`])
    writeTool(name, `second`);

  const checkout = checkOut(project);

  expect(listRebuilt(await checkout.output(`install`))).toEqual({
    addon: `the C compiler differs`,
    asker: `it runs tool, which differs`,
    reader: `it reads ${path.join(tools, `release`)}, which differs`,
  });

  for (const file of [`addon/build/out`, `asker/out`, `reader/out`])
    expect(checkout.read(`node_modules/${file}`)).toContain(`second`);
});

/** Edits a file in place just as it's opened for the archive, and puts its dates back, as another project might. */
function editWhenRead(suffix) {
  return preload(`const {openSync} = fs; let isDone = false;
    fs.openSync = (file, flags, mode) => {
      if (!isDone && flags === 'r' && String(file).endsWith(${JSON.stringify(suffix)})) {
        isDone = true;
        const {atime, mtime} = fs.statSync(file);
        fs.appendFileSync(file, '// edited');
        fs.utimesSync(file, atime, mtime);
      }
      return openSync(file, flags, mode);
    };`);
}

describe.each(Object.keys(YARN_RELEASES))(`Yarn %s`, yarn => {
  test.each([
    [`pnpm`, {nodeLinker: `pnpm`}, `index`],
    [`hardlinks-global`, {nmMode: `hardlinks-global`}, `store/v1`],
  ])(`under %s, an edit to a shared file during a save never enters the archive`, async (_, settings, store) => {
    const project = await makeBuildingProject([{name: `plain`, version: `1.0.0`, contents: {'shared.js': `// plain`}}], {yarn, settings});
    project.env.YARN_GLOBAL_FOLDER = makeFolder();

    const refusal = /nothing saved, as \S+shared\.js has been edited through a hard link that other projects share\. Remove (\S+) first/;
    const [, named] = refusal.exec(await project.output(`install`, editWhenRead(`/shared.js`))) ?? [];

    expect(named).toBe(path.join(project.env.YARN_GLOBAL_FOLDER, store));

    fs.rmSync(named, {recursive: true});
    expect(await project.output(`install-cache save`)).toMatch(MISS);

    const checkout = checkOut(project);
    expect([await checkout.output(`install`), checkout.read(`node_modules/plain/shared.js`)]).toEqual([expect.stringMatching(HIT), `// plain`]);
  });
});

test(`under pnpm, a package is saved unbuilt if one of its shared files changes while it's built`, async () => {
  const project = await makeBuildingProject([withScript(`editor`, `fs.appendFileSync('index.js', '// built')`)], {settings: {nodeLinker: `pnpm`}});
  project.env.YARN_GLOBAL_FOLDER = makeFolder();

  expect(await project.output(`install`)).toMatch(MISS);

  const checkout = checkOut(project);

  expect(listRebuilt(await checkout.output(`install`))).toEqual({editor: `index.js was edited through a hard link`});
  expect(checkout.read(`node_modules/editor/index.js`)).toBe(`// built`);
});

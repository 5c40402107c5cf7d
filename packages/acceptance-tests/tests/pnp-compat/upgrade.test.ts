// The view of version 1 is written out here, and not by today's code.
import fs from 'fs';

import {list, makePnpProject, release, v1} from './setUp';

const TOOL = release(`tool`, {'index.js': `exports.value = 1;`, 'index.d.ts': `export const value: 1;`, 'cli.js': ``}, {bin: `cli.js`});

const FOLDER = `tool-0123456789`;
const STUB = `import 'code in a node_modules that only holds types. Run your program with "yarn node"';\n`;
const HEADER = `# The types view of Skein, format 1. "yarn install" rewrites this file and what it lists.\n`;

/** It's up to date but for its version, and has links in a folder that is a workspace no more. */
async function makeProjectWithOldView() {
  const project = await makePnpProject({dependencies: v1(`tool`)}, {settings: {pnpTypesView: true}, packages: [TOOL]});
  const {stamp} = JSON.parse(project.read(`node_modules/.types/.state.json`));
  const copy = `node_modules/.types/${FOLDER}/node_modules/tool`;

  project.remove(`node_modules`);
  project.write(`node_modules/.types/use-yarn-node.mjs`, STUB);
  project.write(`${copy}/index.js`, STUB);
  project.write(`${copy}/index.d.ts`, TOOL.contents[`index.d.ts`]);

  for (const [cwd, listed] of [[`.`, `/.gitignore\n/.types\n/tool\n`], [`former`, `/.gitignore\n/tool\n`]]) {
    project.write(`${cwd}/node_modules/.gitignore`, HEADER + listed);
    fs.symlinkSync(project.path(copy), project.path(`${cwd}/node_modules/tool`));
  }

  project.write(`node_modules/.types/.state.json`, {
    version: 1,
    stamp,
    copies: [{folder: FOLDER, name: `tool`, reference: `npm:1.0.0`, imports: [], source: null}],
    workspaces: [{cwd: `.`, links: [`tool`]}, {cwd: `former`, links: [`tool`]}],
  });

  return project;
}

test(`the next install upgrades a view of version 1, and until then the doctor asks for it`, async () => {
  const project = await makeProjectWithOldView();

  expect((await project.yarn(`pnp doctor`)).stdout).toContain(`(view-out-of-date)`);
  expect(await project.output(`install --immutable`)).not.toContain(`warnings`);

  expect(JSON.parse(project.read(`node_modules/.types/.state.json`)).version).toBe(2);
  expect(await project.output([`node`, `-p`, `require('./node_modules/tool/index.js').value`])).toBe(`1\n`);
  expect([list(project, `node_modules/.bin`), list(project, `former`)]).toEqual([[`tool`], []]);
  expect(list(project, `node_modules/.types`).filter(name => [FOLDER, `use-yarn-node.mjs`].includes(name))).toEqual([]);
});

test(`turning the view off removes one of version 1, even one that has lost its state`, async () => {
  const project = await makeProjectWithOldView();
  project.remove(`node_modules/.types/.state.json`);

  await project.output(`install`, {env: {YARN_PNP_TYPES_VIEW: `false`}});
  expect(project.exists(`node_modules`)).toBe(false);
});

test(`a damaged state is replaced, and one from a newer Skein is left alone`, async () => {
  const project = await makePnpProject({dependencies: v1(`tool`)}, {settings: {pnpTypesView: true}, packages: [TOOL]});

  project.write(`node_modules/.types/.state.json`, {version: 2, copies: 1});
  await project.output(`install`);
  expect(JSON.parse(project.read(`node_modules/.types/.state.json`)).copies).toHaveLength(1);

  project.write(`node_modules/.types/.state.json`, {version: 3});
  expect(await project.yarn(`install`)).toMatchObject({code: 1, stdout: expect.stringContaining(`has format version 3`)});
});

import {parseLines} from '../rig';

import {listCopies, makeMonorepo, needs, setPatterns} from './setUp';

test(`yarn nohoist shows what was kept where, why, and by which pattern`, async () => {
  const project = await makeMonorepo([`**/native`], {
    app: [`native@1`, `native-addon@1`, `ui`],
    tv: [`wrapper@1`],
    ui: {peerDependencies: {native: `*`}},
  }, {settings: {nmNohoist: [`tv/wrapper/other`]}});

  expect((await project.output(`nohoist`)).split(`\n`).map(line => line.split(/ {2,}/))).toEqual([
    [`LOCATION`, `VERSION`, `WHY`, `PATTERN`],
    [`packages/app/node_modules/native`, `1.0.0`, `matches`, `**/native (package.json)`],
    [`packages/app/node_modules/native-addon`, `1.0.0`, `has the peer native`, `**/native (package.json)`],
    [`packages/tv/node_modules/native`, `1.0.0`, `matches`, `**/native (package.json)`],
    [`packages/tv/node_modules/other`, `1.0.0`, `matches`, `tv/wrapper/other (.yarnrc.yml)`],
    [`packages/tv/node_modules/wrapper`, `1.0.0`, `leads to native`, `**/native (package.json)`],
    [`packages/ui/node_modules/native`, `1.0.0`, `peer, linked to the copy of app`, `**/native (package.json)`],
    [``],
  ]);

  expect(parseLines(await project.output(`skein nohoist wrap* --json`))).toEqual([{
    workspace: `tv`,
    name: `wrapper`,
    version: `1.0.0`,
    location: `packages/tv/node_modules/wrapper`,
    reason: `chain`,
    cause: `native`,
    pattern: `**/native`,
    origin: `package.json, workspaces.nohoist[0]`,
  }]);

  expect(await project.yarn(`nohoist natvie`)).toEqual({code: 1, stdout: ``, stderr: `No workspace keeps "natvie". Did you mean "native"?\n`});
  expect(await project.yarn(`nohoist leaf`)).toEqual({code: 1, stdout: ``, stderr: `No workspace keeps "leaf". leaf is hoisted to the root's node_modules.\n`});

  setPatterns(project, [`**/leaf`]);
  expect((await project.yarn(`nohoist`)).stderr).toContain(`The patterns have changed since the last install`);
});

test(`yarn nohoist suggests no other name for a package that the project has`, async () => {
  const project = await makeMonorepo([`app/ping`], {
    app: {dependencies: needs(`ping@1`), optionalDependencies: {pig: `npm:exotic@1.0.0`}},
  });

  expect((await project.yarn(`nohoist pong`)).stderr).toBe(`No workspace keeps "pong". pong is hoisted to the root's node_modules.\n`);
  expect((await project.yarn(`nohoist pig`)).stderr).toBe(`No workspace keeps "pig". The project depends on it, and "yarn why pig" shows how.\n`);
});

test(`yarn nohoist asks for an install, has examples, and gives way to a script of its name`, async () => {
  const project = await makeMonorepo([`**/native`], {app: {scripts: {nohoist: `echo mine`}}}, {install: false});

  expect(await project.yarn(`nohoist`)).toMatchObject({code: 1, stderr: expect.stringContaining(`Run "yarn install"`)});
  expect(await project.output(`nohoist --help`)).toContain(`yarn nohoist react-native`);

  await project.output(`install`);
  expect(await project.output(`nohoist`, {cwd: `packages/app`})).toBe(`mine\n`);
});

test(`a pattern that matches nothing gets a warning with the likely fix, unless its match is for another platform`, async () => {
  const project = await makeMonorepo([`packages/app/native`, `**/exotic`, `**/native`], {
    app: {dependencies: needs(`native@1`), optionalDependencies: needs(`exotic@1`), workspaces: {noHoist: [`leaf`]}},
  }, {install: false});

  expect((await project.output(`install`)).match(/\S*package\.json, .*/g)).toEqual([
    `packages/app/package.json, workspaces.noHoist: unknown field. Did you mean "nohoist"?`,
    `package.json, workspaces.nohoist[0]: "packages/app/native" matches no package. A workspace goes by its name, not by its folder. Did you mean "app/native"?`,
  ]);
});

test(`a field of the wrong type stops the install before it changes anything`, async () => {
  const project = await makeMonorepo([`**/native`], {app: [`native@1`]});
  project.editManifest({workspaces: {nohoist: `leaf`}}, `packages/app`);

  const {code, stdout} = await project.yarn(`install`);

  expect([code, listCopies(project)]).toEqual([1, [`app/native@1`, `leaf@1`]]);
  expect(stdout).toContain(`packages/app/package.json, workspaces.nohoist: expected an array of patterns, such as ["**/react-native"], but got "leaf".\n`);
  expect(stdout).not.toMatch(/^\s+at /m);
});

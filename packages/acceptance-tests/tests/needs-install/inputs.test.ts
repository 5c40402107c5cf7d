import {makeProject} from '../rig';

import {listReasons, listReasonsWith, STAMP} from './setUp';

const installInputs = {files: [`schema/**/*.sql`, `!schema/drafts/**`, `config`, `[id].txt`], fields: [`policy.allow`], env: [`FLAVOUR`, `TARGET_*`]};

const FILES = {'schema/a.sql': `1\n`, 'schema/notes.md': ``, 'schema/drafts/b.sql': ``, 'config/.hidden': `1`, '[id].txt': `1`};

test(`installInputs adds files, fields and variables to the check, and no variable's value is stored or shown`, async () => {
  const project = await makeProject({}, {bundles: [`needs-install`], install: false, settings: {installInputs}, files: FILES, workspaces: {a: {}}});

  project.env.FLAVOUR = `top-secret`;
  await project.output(`install`);
  expect(project.read(STAMP)).not.toContain(`top-secret`);

  for (const [file, change, reasons] of [
    [`schema/a.sql`, () => `2\n`, [`schema/a.sql changed`]],
    [`schema/a.sql`, () => `1\r\n`, []],
    [`schema/notes.md`, () => `2`, []],
    [`schema/drafts/b.sql`, () => `2`, []],
    [`config/.hidden`, () => `2`, [`config/.hidden changed`]],
    [`[id].txt`, () => `2`, [`[id].txt changed`]],
    [`packages/a/package.json`, {policy: {allow: false}}, [`packages/a/package.json: policy.allow was added`]],
    [`packages/a/package.json`, {policy: {other: false}}, []],
    [`.yarnrc.yml`, text => text.replace(`"FLAVOUR"`, `"FLAVOUR","OTHER"`), [`the setting installInputs changed`]],
  ])
    expect([file, await listReasonsWith(project, file, change)]).toEqual([file, reasons]);

  expect(await listReasons(project, [], {env: {FLAVOUR: `plain`, TARGET_CPU: ``}})).toEqual([`the variable FLAVOUR changed`, `the variable TARGET_CPU is now set`]);
  expect(await listReasons(project, [], {env: {FLAVOUR: undefined}})).toEqual([`the variable FLAVOUR is no longer set`]);

  project.write(`schema/new/c.sql`, ``);
  project.remove(`schema/a.sql`);
  project.write(`.env.yarn`, `FLAVOUR="\${BASE}"\n`);

  expect(await listReasons(project, [], {env: {BASE: `top-secret`}})).toEqual([`schema/a.sql was removed`, `schema/new/c.sql was added`]);
});

test(`LavaMoat's field and backstage.json count by themselves, and a glob of everything leaves out what an install writes`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {settings: {nodeLinker: `node-modules`}});

  project.editManifest({lavamoat: {allowScripts: {greeter: false}}});
  project.write(`backstage.json`, {version: `1.30.0`});
  expect(await listReasons(project)).toEqual([`package.json: lavamoat was added`, `backstage.json was added`]);

  project.editSettings({installInputs: {files: [`**`]}});
  await project.output(`add greeter@2.0.0`);
  expect(await listReasons(project)).toEqual([]);
});

test(`a mistake in installInputs stops the install, and is named with its file`, async () => {
  const project = await makeProject({}, {install: false});

  for (const [value, message] of [
    [{file: [`a`]}, `Did you mean "installInputs.files"?`],
    [[`a`], `The setting installInputs takes a mapping with the keys files, fields, env`],
    [{env: {A: `b`}}, `.yarnrc.yml, installInputs.env: expected a list`],
    [{env: [`A`, `TOKEN=top-secret`]}, `.yarnrc.yml, installInputs.env[1]: expected the name of a variable`],
    [{files: [`/etc/a`]}, `.yarnrc.yml, installInputs.files[0]: expected a path or a glob from the project's root`],
  ]) {
    project.editSettings({installInputs: value});

    const {code, stdout} = await project.yarn(`install`);
    expect([code, stdout, /\n.* {4}at |top-secret/.test(stdout)]).toEqual([1, expect.stringContaining(message), false]);
  }
});

import {makeProject, on} from '../rig';

import {listReasons, listReasonsWith} from './setUp';

test(`an edit to a source of virtualDependencies counts, also one that a focus has left out`, async () => {
  const project = await makeProject({}, {
    workspaces: {app: {virtualDependencies: {...on(`tools`), preset: `file:../../preset`}}, tools: {dependencies: {greeter: `1.0.0`}}},
    files: {'preset/package.json': {name: `preset`}},
  });

  for (const install of [`install`, `workspaces focus app`]) {
    await project.output(install);
    expect(await listReasons(project)).toEqual([]);

    for (const file of [`packages/tools/package.json`, `preset/package.json`]) {
      expect([install, await listReasonsWith(project, file, {devDependencies: {'greeter-user': `1.0.0`}})]).toEqual([install, [expect.stringContaining(file)]]);
      expect([install, file, await listReasonsWith(project, file, {description: `new`})]).toEqual([install, file, []]);
    }
  }
});

test(`the root's dependencies count after a focus that takes peers from them`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {settings: {resolvePeersFromWorkspaceRoot: true}, workspaces: {lib: {peerDependencies: {greeter: `*`}}}});
  await project.output(`workspaces focus lib`);

  expect([await listReasons(project), await listReasonsWith(project, `package.json`, {dependencies: {greeter: `2.0.0`}})]).toEqual([[], [`package.json changed`]]);
});

test(`a removed types view, and the settings of nohoist and peers, count`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {settings: {pnpTypesView: true}});

  project.remove(`node_modules`);
  project.editSettings({autoInstallPeers: true, nmNohoist: [`**`]});

  expect(await listReasons(project)).toEqual(expect.arrayContaining([`node_modules/.types is missing`, `the setting autoInstallPeers changed from "false" to "true"`, `the setting nmNohoist was added`]));
});

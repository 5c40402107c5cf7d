import {on, YARN_RELEASES} from '../rig';

import {testEverything} from './everything';
import {makePeersProject, readManifest} from './setUp';

describe.each(Object.keys(YARN_RELEASES))(`Yarn %s`, yarn => {
  test.each([`pnp`, `node-modules`, `pnpm`])(`every feature works in one project under %s`, nodeLinker => testEverything(yarn, nodeLinker));
});

test.each([[`peers`, `tasks`], [`tasks`, `peers`]])(`tasks follow merged workspaces, and neither plugin writes to package.json, with %s before %s`, async (...bundles) => {
  const app = {name: `app`, peerDependencies: {other: `optional:^1`}, tasks: {all: `^build`}, virtualDependencies: on(`tools`)};
  const project = await makePeersProject({}, {bundles, workspaces: {app, lib: {scripts: {build: `echo built`}}, tools: {dependencies: on(`lib`)}}});

  expect(await project.output(`all`, {cwd: `packages/app`})).toContain(`built\n`);

  await project.output(`add host@1.0.0`, {cwd: `packages/app`});
  expect(readManifest(project, `packages/app`)).toEqual({...app, dependencies: {host: `1.0.0`}});
});

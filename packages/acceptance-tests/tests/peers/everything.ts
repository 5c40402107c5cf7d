import {on} from '../rig';

import {check, getPeerMessages, makePeersProject, probe, release} from './setUp';

const PACKAGES = [
  release(`lenient@1.0.0`, {peerDependencies: {a: `optional:^1`, b: `|| ^1`, c: `^1`}, optionalPeerDependencies: [`c`]}),
  release(`legacy@1.0.0`, {peerDependencies: {host: `^0.1`, gone: `*`}}),
  release(`runner@1.0.0`, {peerDependencies: {'runner-plugin-*': `*`}}),
  release(`runner-plugin-x@1.0.0`),
  release(`eager@1.0.0`, {peerDependencies: {helper: `^1`, linter: `^1`}, peerDependenciesMeta: {helper: {autoInstall: true}, linter: {autoInstall: true, env: `dev`}}}),
  release(`helper@1.0.0`),
  release(`linter@1.0.0`),
  release(`middle@1.0.0`, {dependencies: {deep: `1.0.0`}}),
  release(`deep@1.0.0`, {peerDependencies: {host: `strict:^1`}}),
  release(`@types/host@1.0.0`),
  release(`preset@1.0.0`, {devDependencies: {formatter: `^1`}}),
  release(`formatter@1.0.0`),
];

/** Every feature in one project. This is the contract of the plugin's seams. */
export async function testEverything(yarn, nodeLinker) {
  const project = await makePeersProject({dependencies: {'@types/host': `1.0.0`, 'host': `1.0.0`}}, {
    yarn,
    install: false,
    folder: `it's a $project é`,
    packages: PACKAGES,
    settings: {nodeLinker, resolvePeersFromWorkspaceRoot: true, peerDependencyRules: {ignoreMissing: [`gone`], allowedVersions: {'legacy>host': `1`}}},
    workspaces: {
      app: {
        dependencies: {'eager': `1.0.0`, 'host': `1.5.0`, 'legacy': `1.0.0`, 'lenient': `1.0.0`, 'middle': `1.0.0`, 'runner': `1.0.0`, 'runner-plugin-x': `1.0.0`},
        virtualDependencies: {...on(`tools`), preset: `^1`},
      },
      lib: {peerDependencies: {absent: `optional:^1`, host: `strict:^1`}},
      tools: {dependencies: on(`lib`)},
    },
  });

  const readManifests = () => [`.`, `packages/app`, `packages/lib`, `packages/tools`].map(folder => project.read(`${folder}/package.json`));
  const manifests = readManifests();

  expect(getPeerMessages(await project.output(`install`))).toEqual([]);
  expect(await project.output(`install --immutable`)).not.toMatch(/YN0085|YN0086|YN0057/);
  expect(readManifests()).toEqual(manifests);

  const expected = {
    'packages/app: runner > runner-plugin-x': `1.0.0`,
    'packages/app: eager > helper': `1.0.0`,
    'packages/app: eager > linter': `1.0.0`,
    'packages/app: middle > deep > host': `1.5.0`,
    'packages/app: formatter': `1.0.0`,
    'packages/app: preset': null,
    'packages/lib: host': `1.0.0`,
    'packages/lib: @types/host': `1.0.0`,
    // Outside PnP a workspace is one folder, whoever loads it.
    'packages/app: lib > host': nodeLinker === `pnp` ? `1.5.0` : `1.0.0`,
  };

  expect(await probe(project, ...Object.keys(expected))).toEqual(Object.values(expected));
  expect(await project.output(`run host`, {cwd: `packages/lib`})).toBe(`host 1.0.0\n`);
  expect(await check(project)).toEqual({code: 0, problems: [], stderr: ``});

  expect(getPeerMessages(await project.output(`workspaces focus app --production`))).toEqual([]);
  expect(await probe(project, `packages/app: eager > helper`, `packages/app: eager > linter`, `packages/app: formatter`, `packages/lib: host`)).toEqual([`1.0.0`, null, null, `1.0.0`]);
}

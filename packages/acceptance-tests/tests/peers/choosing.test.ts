// Which version a missing peer gets.
import {on} from '../rig';

import {check, getPeerMessages, makePeersProject, probe, readManifest, release} from './setUp';

const wants = (name, peerDependencies) => release(`${name}@1.0.0`, {peerDependencies});
const uses = (...names) => Object.fromEntries(names.map(name => [name, `1.0.0`]));

/** Each major version of `dom` goes with that of `host`, as react-dom does with react. */
const DOMS = [1, 2, 3].map(major => release(`dom@${major}.0.0`, {peerDependencies: {host: `^${major}`}}));

test(`where no one version suits all, each workspace gets its own, and keeps to it`, async () => {
  const project = await makePeersProject({}, {
    settings: {autoInstallPeers: true, strictPeerDependencies: true, nodeLinker: `node-modules`},
    packages: [wants(`old`, {host: `^1`}), wants(`new`, {host: `^2`})],
    workspaces: {a: {dependencies: {...uses(`old`), ...on(`kit`)}}, b: {dependencies: uses(`new`)}, kit: {peerDependencies: {host: `*`}}},
  });

  project.registry.packages.push(release(`host@1.9.0`));
  project.registry.requests.length = 0;

  await project.output(`install`);
  expect(await probe(project, `packages/a: old > host`, `packages/a: kit > host`, `packages/b: new > host`)).toEqual([`1.5.0`, `1.5.0`, `2.0.0`]);

  await project.output(`workspaces focus kit`);
  expect([await probe(project, `packages/kit: host`), project.registry.requests]).toEqual([[`1.5.0`], []]);
});

describe(`among the versions that fit, one whose own peers are met comes first`, () => {
  const options = {
    packages: [...DOMS, wants(`lib`, {dom: `*`}), wants(`old`, {dom: `*`, host: `^1`})],
    workspaces: {
      one: {dependencies: {host: `1.0.0`, lib: `1.0.0`}},
      two: {dependencies: {host: `2.0.0`, lib: `1.0.0`}},
      bare: {dependencies: uses(`old`)},
    },
  };

  test(`for autoInstallPeers, which follows an upgrade of that peer`, async () => {
    const project = await makePeersProject({}, {...options, settings: {autoInstallPeers: true, strictPeerDependencies: true}});
    const probeDoms = () => probe(project, `packages/one: lib > dom`, `packages/two: lib > dom`, `packages/bare: old > dom`);

    await project.output(`install --immutable`);
    expect([await probeDoms(), project.registry.requests.includes(`/dom/-/dom-3.0.0.tgz`)]).toEqual([[`1.0.0`, `2.0.0`, `1.0.0`], false]);

    project.registry.packages.push(release(`host@3.0.0`));
    await project.output(`add host@3.0.0`, {cwd: `packages/two`});

    expect(await probeDoms()).toEqual([`1.0.0`, `3.0.0`, `1.0.0`]);
  });

  test(`for --fix`, async () => {
    const project = await makePeersProject({}, {...options, install: false});

    expect(await check(project, `--fix`)).toMatchObject({code: 0, problems: []});
    expect([`one`, `two`, `bare`].map(name => readManifest(project, `packages/${name}`).dependencies.dom)).toEqual([`^1.0.0`, `^2.0.0`, `^1.0.0`]);
  });

  test(`but if there is none, the highest is installed, and one that is published later doesn't fail an immutable install`, async () => {
    const project = await makePeersProject({dependencies: {host: `1.0.0`, lib: `1.0.0`}}, {
      install: false,
      settings: {autoInstallPeers: true},
      packages: [...DOMS.slice(1), wants(`lib`, {dom: `*`})],
    });

    expect(getPeerMessages(await project.output(`install`))).toEqual([expect.stringContaining(`doesn't satisfy what dom requests (^3.0.0)`)]);

    project.registry.packages.push(DOMS[0]);
    await project.output(`install --immutable`);

    expect(await probe(project, `.: lib > dom`)).toEqual([`3.0.0`]);
  });
});

// Yarn installs and packs a git dependency in a Yarn of its own, which is too slow for the quick tests.
import {makeProject} from '../rig';

import {check, makePeersProject, PROBE, probe, readManifest, release} from './setUp';

test(`a workspace's peer with a git URL keeps its text, and is installed from that repository`, async () => {
  const repository = await makeProject({name: `host`, version: `8.0.0`}, {bundles: [], files: {'index.js': PROBE}});
  repository.commitAll();

  // Yarn wants a host in the URL, which git ignores for a local path.
  const peerDependencies = {nick: `git+file://127.0.0.1${repository.root}`};

  const project = await makePeersProject({peerDependencies}, {
    yarn: `4.18.1`,
    packages: [release(`nick@9.0.0`)],
    settings: {autoInstallPeers: true, approvedGitRepositories: [`**`]},
  });

  expect([await probe(project, `.: nick`), readManifest(project).peerDependencies]).toEqual([[`8.0.0`], peerDependencies]);
  expect(await check(project)).toEqual({code: 0, problems: [], stderr: ``});
});

import {YARN_RELEASES, YARNS} from '../rig';

import {testEverything} from './everything';
import {makePeersProject, readManifest} from './setUp';

const LINKERS = [`node-modules`, `pnpm`, `pnp`];

// The long tier has the other pairs.
test.each(Object.keys(YARN_RELEASES).map((yarn, index) => [yarn, LINKERS[index % LINKERS.length]]))(`every feature works in one project on Yarn %s under %s`, testEverything);

test.each(YARNS)(`an alias that a constraint gives to a peer reaches package.json on Yarn %s`, async yarn => {
  const project = await makePeersProject({}, {
    yarn,
    settings: {autoInstallPeers: true},
    files: {'yarn.config.cjs': `exports.constraints = ({Yarn}) => Yarn.workspace().set('peerDependencies.nick', 'npm:host@^1');`},
  });

  await project.yarn(`constraints --fix`);
  expect(readManifest(project).peerDependencies).toEqual({nick: `npm:host@^1`});
});

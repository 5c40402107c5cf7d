import {LINKERS, makeProject, YARN_RELEASES} from '../rig';

import {listReasons, listReasonsWith} from './setUp';

const release = (name, version, fields) => ({name, version, ...fields});

const PACKAGES = [
  ...[`1.0.0`, `2.0.0`].map(version => release(`leaf`, version)),
  ...[`twice`, `made-peer`, `made-optional`].map(name => release(name, `1.0.0`, name === `twice` ? {} : {dependencies: {leaf: `1.0.0`}})),
  release(`early`, `1.0.0-rc.1`),
  // Yarn's built-in extensions make the second an optional peer of the first.
  release(`eslint-module-utils`, `2.8.0`),
  ...[`0.3.5`, `0.3.9`].map(version => release(`eslint-import-resolver-node`, version)),
  // They give the first a dependency on any version of the second, whatever the project asks for.
  release(`@pm2/agent`, `1.0.0`),
  release(`debug`, `4.3.0`),
  release(`debug`, `3.0.0`),
];

const packageExtensions = {
  'eslint-module-utils@*': {dependencies: {'eslint-import-resolver-node': `0.3.5`}},
  '@pm2/agent@*': {dependencies: {debug: `3.0.0`}},
  'twice@*': {dependencies: {leaf: `1.0.0`}},
  'twice@^1': {dependencies: {leaf: `^2.0.0`}},
  'made-peer@*': {peerDependencies: {leaf: `*`}},
  'made-optional@*': {peerDependenciesMeta: {leaf: {optional: true}}},
  'early@^1.0.0': {dependencies: {alias: `npm:leaf@1.0.0`, a: `workspace:*`}},
  'a@*': {dependencies: {leaf: `1.0.0`}, peerDependencies: {greeter: `*`}},
  'absent@*': {dependencies: {nothing: `1.0.0`}},
};

const dependencies = {
  'eslint-module-utils': `2.8.0`, 'eslint-import-resolver-node': `0.3.9`, '@pm2/agent': `1.0.0`, 'early': `1.0.0-rc.1`,
  'leaf': `2.0.0`, 'twice': `1.0.0`, 'made-peer': `1.0.0`, 'made-optional': `1.0.0`,
};

describe.each(Object.keys(YARN_RELEASES))(`Yarn %s`, yarn => {
  test.each(LINKERS)(`a %s project that stock Yarn has just installed is fresh, until an extension asks for something else`, async nodeLinker => {
    const project = await makeProject({dependencies}, {yarn, bundles: [], packages: PACKAGES, settings: {nodeLinker, packageExtensions}, workspaces: {a: {}}});
    expect(await listReasons(project)).toEqual([]);

    const edit = text => text.replace(`npm:leaf@1.0.0`, `npm:leaf@2.0.0`);
    expect(await listReasonsWith(project, `.yarnrc.yml`, edit)).toEqual([`alias@npm:leaf@2.0.0 isn't in yarn.lock`]);
  });
});

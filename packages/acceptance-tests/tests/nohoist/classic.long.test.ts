// Yarn Classic and Skein install the same projects.
import {execFile} from 'child_process';
import path from 'path';
import {promisify} from 'util';

import {makeFolder, makeProject} from '../rig';

import {listCopies, makeMonorepo, needs, removeTree, setPatterns} from './setUp';

const WORKSPACES = {
  app: {dependencies: {...needs(`native@1`, `native-addon@1`, `@kit/core@1`), lib: `1.0.0`}},
  lib: {dependencies: needs(`wrapper@1`, `@kit/icons@1`)},
  web: {dependencies: needs(`native@2`, `other@1`, `@kit/icons@1`)},
  tv: {name: `@home/tv`, dependencies: needs(`wrapper@1`, `@kit/core@1`)},
};

const CASES = [
  [[`**/native`]],
  [[`**/native`, `**/native/**`]],
  [[`**`]],
  [[`app/nat*`, `web/*`]],
  [[`**/@kit/*`]],
  [[`**/core`, `**icons`]],
  [[`@home/tv/**`]],
  [[`app/**`]],
  [[`app/lib`, `app/lib/**`]],
  [[`**/{leaf,other}`]],
  [[`web/!(native)`, `app/nativ[e]`]],
  [[`app/lib`], {lib: [`wrapper`, `wrapper/other`], web: [`**/leaf`, `native`]}],
];

/** `app/native@1` for a copy at any depth inside the workspace. */
function listKept(project) {
  return [...new Set(listCopies(project).flatMap(copy => {
    const [, workspace, rest] = /^(app|lib|web|tv)\/(.*)$/.exec(copy) ?? [];
    return workspace ? `${workspace}/${/(@[^/]+\/)?[^/]+$/.exec(rest)[0]}` : [];
  }))];
}

/** Two projects with the same files, and a way to install the second with Classic. */
async function makeTwins(patterns, manifests, options = {}) {
  const tools = await makeProject({dependencies: {yarn: `1.22.22`}}, {bundles: [], realRegistry: true, settings: {nodeLinker: `node-modules`}});

  const workspaces = Object.fromEntries(Object.entries(manifests).map(([name, fields]) => [name, {version: `1.0.0`, private: true, ...fields}]));
  const ours = await makeMonorepo(patterns, workspaces, {...options, install: false});
  const classic = await makeMonorepo(patterns, workspaces, {...options, install: false, bundles: []});

  const [home, url] = [makeFolder(), classic.registry.url];
  const env = {PATH: process.env.PATH, HOME: home, YARN_REGISTRY: url, npm_config_registry: url, YARN_IGNORE_PATH: `1`, YARN_DISABLE_SELF_UPDATE_CHECK: `true`};
  const args = [tools.path(`node_modules/yarn/bin/yarn.js`), `install`, `--no-lockfile`, `--cache-folder`, path.join(home, `cache`)];

  const installWithClassic = async () => {
    removeTree(classic);
    await promisify(execFile)(process.execPath, args, {cwd: classic.root, env});
    return listKept(classic);
  };

  return {ours, classic, installWithClassic};
}

test(`every package that Classic keeps in a workspace for a pattern is kept there too`, async () => {
  const {ours, classic, installWithClassic} = await makeTwins([], WORKSPACES);

  // Copies that are only there because of a version conflict are no pattern's doing.
  const baseline = await installWithClassic();

  for (const [patterns, ownPatterns = {}] of CASES) {
    for (const project of [ours, classic]) {
      setPatterns(project, patterns);
      for (const name of Object.keys(WORKSPACES))
        project.editManifest({workspaces: ownPatterns[name] && {nohoist: ownPatterns[name]}}, `packages/${name}`);
    }

    const expected = (await installWithClassic()).filter(copy => !baseline.includes(copy));
    await ours.output(`install`);

    const kept = listKept(ours);
    expect({patterns, keepsAny: expected.length > 0, missing: expected.filter(copy => !kept.includes(copy))}).toEqual({patterns, keepsAny: true, missing: []});
  }
}, 300_000);

test.each([
  [`a match behind a hoisted package`, [`**/other`], {app: {dependencies: needs(`wrapper@1`)}}, {}, [`wrapper/other@1`], [`app/other@1`, `app/wrapper@1`]],
  [`a trailing **`, [`**/native/**`], {app: {dependencies: needs(`native@1`)}}, {}, [`native/leaf@1`], [`app/leaf@1`, `app/native@1`]],
  [`a match behind a workspace`, [`app/lib/other`], {app: {dependencies: {lib: `1.0.0`}}, lib: {dependencies: needs(`other@1`)}}, {}, [], [`lib/other@1`]],
  [`a public workspace`, [], {app: {private: false, dependencies: needs(`other@1`), workspaces: {nohoist: [`other`]}}}, {}, [], [`app/other@1`]],
  [`a third party's patterns`, [`web/other`], {app: {dependencies: needs(`selfish@1`)}}, {}, [`selfish/leaf@1`], []],
  [`a match behind the root's package`, [`**/other`], {app: {}}, {dependencies: needs(`wrapper@1`)}, [`wrapper/other@1`], []],
])(`the two differ as documented for %s`, async (_, patterns, workspaces, root, inClassic, inSkein) => {
  const {ours, classic, installWithClassic} = await makeTwins(patterns, workspaces, {root});

  await installWithClassic();
  await ours.output(`install`);

  expect([classic, ours].map(project => listCopies(project).filter(copy => copy.includes(`/`)))).toEqual([inClassic, inSkein]);
});

test(`the two differ as documented for a workspace whose peer is kept`, async () => {
  const {ours, classic, installWithClassic} = await makeTwins([`**/native`], {app: {dependencies: {...needs(`native@1`), lib: `1.0.0`}}, lib: {peerDependencies: {native: `*`}}});

  await installWithClassic();
  await ours.output(`install`);

  expect([classic, ours].map(project => [`.`, `packages/lib`].some(folder => project.exists(`${folder}/node_modules/native`)))).toEqual([false, true]);
});

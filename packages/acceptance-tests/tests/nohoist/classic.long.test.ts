// Yarn Classic and Skein install the same projects.
import {execFile} from 'child_process';
import path from 'path';
import {promisify} from 'util';

import {getCleanEnvironment, makeFolder, makeProject} from '../rig';

import {listCopies, makeMonorepo, needs, removeTree, setPatterns} from './setUp';

const WORKSPACES = {
  app: {dependencies: {...needs(`native@1`, `native-addon@1`, `@kit/core@1`, `selfish@1`), lib: `1.0.0`}},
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
  [[`app/!(native)`, `web/nativ[e]`]],
  [[`app/lib`], {lib: [`wrapper`, `wrapper/other`], web: [`**/leaf`, `native`]}],
];

/** `app/native@1` for a copy at any depth inside the workspace. */
function listKept(project) {
  return [...new Set(listCopies(project).flatMap(copy => {
    const [, workspace, rest] = /^(app|lib|web|tv)\/(.*)$/.exec(copy) ?? [];
    return workspace ? `${workspace}/${/(@[^/]+\/)?[^/]+$/.exec(rest)[0]}` : [];
  }))];
}

test(`every package that Classic keeps in a workspace for a pattern is kept there too`, async () => {
  const tools = await makeProject({dependencies: {yarn: `1.22.22`}}, {bundles: [], realRegistry: true, settings: {nodeLinker: `node-modules`}});

  const workspaces = Object.fromEntries(Object.entries(WORKSPACES).map(([name, fields]) => [name, {version: `1.0.0`, private: true, ...fields}]));
  const ours = await makeMonorepo([], workspaces, {install: false});
  const classic = await makeMonorepo([], workspaces, {install: false, bundles: []});

  const home = makeFolder();
  const env = {...getCleanEnvironment(), HOME: home, YARN_IGNORE_PATH: `1`, YARN_DISABLE_SELF_UPDATE_CHECK: `true`};
  const args = [tools.path(`node_modules/yarn/bin/yarn.js`), `install`, `--no-lockfile`, `--registry`, classic.registry.url, `--cache-folder`, path.join(home, `cache`)];

  const installWithClassic = async () => {
    removeTree(classic);
    await promisify(execFile)(process.execPath, args, {cwd: classic.root, env});
    return listKept(classic);
  };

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

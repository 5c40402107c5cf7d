// Seeded graphs, given to pnpm and to Skein. `SKEIN_TEST_SEED` picks another.
import {makeProject, makeRandom, RunningProcess} from '../rig';

import {check, makePeersProject, release} from './setUp';

const PNPM = `12.29.0`;
const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);

const GRAPHS = 40;
const LIBRARIES = 6;

const PEERS = [`alpha`, `beta`, `@scope/gamma`, `@scope/delta`];
const VERSIONS = [`1.0.0`, `2.0.0`, `3.0.0`];
const RANGES = [`^1`, `^2`, `^1 || ^2`, `>=2`, `*`];

const RULES = [
  {ignoreMissing: [`alpha`], allowAny: [`beta`]},
  {ignoreMissing: [`@scope/*`, `!@scope/delta`], allowAny: [`!*ta`]},
  {allowedVersions: {'alpha': `2 || 3`, '@scope/gamma': `1`}},
  {allowedVersions: Object.fromEntries(Array.from({length: GRAPHS * LIBRARIES}).flatMap((_, index) => {
    return PEERS.slice(index % 2).map(peer => [`g${index % GRAPHS}-${Math.floor(index / GRAPHS)}${[``, `@^1`, `@^2`][index % 3]}>${peer}`, `<3`]);
  }))},
];

/** A workspace over libraries of its own, each of which depends on later ones, and wants or has some of the peers. */
function makeGraph({chance, pick}, graph) {
  const names = Array.from({length: LIBRARIES}, (_, index) => `g${graph}-${index}`);
  const some = (items, percent, getRange) => Object.fromEntries(items.filter(() => chance(percent)).map(item => [item, getRange()]));

  const dependencies = names.map((_, index) => ({...some(names.slice(index + 1), 30, () => `1.0.0`), ...some(PEERS, 12, () => pick(VERSIONS))}));

  const packages = names.map((name, index) => {
    const peerDependencies = some(PEERS.filter(peer => !(peer in dependencies[index])), 30, () => pick(RANGES));

    // Skein doesn't look beyond the parent for an optional peer, so only the workspace's own dependencies have any.
    const isDirectOnly = dependencies.every(other => !(name in other));
    return release(`${name}@1.0.0`, {dependencies: dependencies[index], peerDependencies, peerDependenciesMeta: some(Object.keys(peerDependencies), isDirectOnly ? 40 : 0, () => ({optional: true}))});
  });

  return {packages, workspace: {dependencies: {...some(names, 50, () => `1.0.0`), ...some(PEERS, 45, () => pick(VERSIONS))}}};
}

async function installPnpm() {
  const tools = await makeProject({dependencies: {pnpm: PNPM}}, {realRegistry: true, bundles: [`peers`], settings: {nodeLinker: `node-modules`, enableScripts: false}});
  return tools.path(`node_modules/pnpm/bin/pnpm.mjs`);
}

function listPnpmIssues(json) {
  const issues = Object.values(JSON.parse(json)).flatMap(({missing, bad}) => [...Object.entries(missing), ...Object.entries(bad)]);

  return issues.flatMap(([peer, requests]) => requests.filter(({optional, foundVersion}) => foundVersion || !optional).map(({parents, wantedRange, foundVersion = null}) => {
    return `${parents.at(-1).name}@1.0.0 wants ${peer}@${wantedRange}, and finds ${foundVersion}`;
  }));
}

test(`pnpm and Skein report the same peers as unmet, with and without rules`, async () => {
  const random = makeRandom(SEED);
  const graphs = Array.from({length: GRAPHS}, (_, graph) => makeGraph(random, graph));

  const options = {
    packages: [...PEERS.flatMap(peer => VERSIONS.map(version => release(`${peer}@${version}`))), ...graphs.flatMap(({packages}) => packages)],
    workspaces: Object.fromEntries(graphs.map(({workspace}, graph) => [`w${graph}`, workspace])),
  };

  const [binary, ours, theirs] = await Promise.all([installPnpm(), makePeersProject({}, options), makePeersProject({}, {...options, install: false})]);

  const pnpm = async (...args) => {
    const env = {...theirs.env, HOME: theirs.path(`../home`), npm_config_registry: theirs.registry.url, pnpm_config_update_notifier: `false`};
    return await new RunningProcess([process.execPath, binary, ...args, `--registry`, theirs.registry.url], {cwd: theirs.root, env}).result;
  };

  const configurePnpm = peerDependencyRules => {
    theirs.write(`pnpm-workspace.yaml`, {packages: [`packages/*`], autoInstallPeers: false, dedupePeerDependents: false, resolvePeersFromWorkspaceRoot: false, peerDependencyRules});
  };

  configurePnpm({});
  expect(await pnpm(`install`, `--lockfile-only`)).toMatchObject({code: 0});

  const counts = [];

  for (const peerDependencyRules of [{}, ...RULES]) {
    configurePnpm(peerDependencyRules);
    ours.editSettings({peerDependencyRules});

    const expected = new Set(listPnpmIssues((await pnpm(`peers`, `check`, `--json`, `--lockfile-only`)).stdout));
    const actual = new Set((await check(ours)).problems.map(({chain, peer, wanted, found}) => `${chain.at(-1)} wants ${peer}@${wanted}, and finds ${found}`));

    expect([...actual].sort()).toEqual([...expected].sort());
    counts.push(actual.size);
  }

  // Each set of rules has to cover something, and to leave something.
  expect(counts.slice(1).filter(count => count > 0 && count < counts[0])).toHaveLength(RULES.length);
});

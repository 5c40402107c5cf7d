// Seeded graphs full of cycles, with every way of adding a peer turned on. `SKEIN_TEST_SEED` picks another.
import {makeRandom, on, YARN_RELEASES} from '../rig';

import {check, makePeersProject, release} from './setUp';

// With these, the first choice of versions isn't the last, a plan comes back, and a relay is too much for Yarn.
const SEEDS = [3, 19, 17].map(seed => Number(process.env.SKEIN_TEST_SEED ?? seed));

const NAMES = Array.from({length: 30}, (_, index) => `p${index}`);
const WORKSPACES = Array.from({length: 5}, (_, index) => `w${index}`);

function makeGraph({chance, pick}) {
  const some = (names, percent, ranges) => Object.fromEntries(names.filter(() => chance(percent)).map(name => [name, pick(ranges)]));
  const others = (names, name) => names.filter(other => other !== name);

  const makeFields = (name, percent) => {
    const dependencies = some(others(NAMES, name), percent, [`^1`, `1.0.0`, `^2`]);
    return {dependencies, peerDependencies: some(others(NAMES, name).filter(other => !(other in dependencies)), percent, [`*`, `*`, `>=1.1`, `^1`, `^2`, `optional:*`])};
  };

  return {
    root: {devDependencies: {...some(NAMES, 10, [`^1`]), ...on(...WORKSPACES)}},
    packages: NAMES.flatMap(name => [`1.0.0`, `1.1.0`, `2.0.0`].map(version => release(`${name}@${version}`, makeFields(name, 3)))),
    workspaces: Object.fromEntries(WORKSPACES.map(name => {
      const {dependencies, peerDependencies} = makeFields(name, 7);
      return [name, {dependencies, peerDependencies: {...peerDependencies, ...some(others(WORKSPACES, name), 20, [`*`])}}];
    })),
  };
}

test.each(Object.keys(YARN_RELEASES).map((yarn, index) => [yarn, SEEDS[index % SEEDS.length]]))(`a second install repeats the first on Yarn %s, with seed %i`, async (yarn, seed) => {
  const {root, ...options} = makeGraph(makeRandom(seed));
  const project = await makePeersProject(root, {...options, yarn, settings: {autoInstallPeers: true, resolvePeersFromWorkspaceRoot: true}});

  const tree = project.read(`.pnp.cjs`);

  await project.output(`install --immutable --refresh-lockfile --check-resolutions`);
  expect(project.read(`.pnp.cjs`)).toBe(tree);

  // What is still missing has no version that suits everyone.
  const {problems, stderr} = await check(project);
  expect([problems.filter(({type, refusal}) => type === `missing` && refusal === null), stderr]).toEqual([[], ``]);
});

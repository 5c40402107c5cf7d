import {makeRandom} from '../rig/random';

const NAMES = [`a`, `b`, `c`, `d`, `e`, `f`, `g`, `@s/a`, `@s/h`];

/**
 * A small, dense graph with all that makes hoisting hard: cycles, several versions, aliases, peers that
 * are met, missing or have a default, and workspaces that are nested or depend on each other.
 */
export function makeRandomProject(seed) {
  const {below, pick, chance} = makeRandom(seed);
  const repeat = (count, make) => Array.from({length: count}, make);

  const names = NAMES.slice(below(4));
  const versions = new Map(names.map(name => [name, repeat(pick([1, 1, 2, 2, 3]), (_, index) => `${index + 1}.0.0`)]));
  const hasCycles = chance(50);

  const pickDependencies = (candidates, count) => Object.fromEntries(repeat(candidates.length > 0 ? count : 0, () => {
    const name = pick(candidates);
    return chance(5) ? [`alias`, `npm:${name}@${pick(versions.get(name))}`] : [name, pick(versions.get(name))];
  }));

  const packages = names.flatMap((name, index) => versions.get(name).map(version => {
    const others = names.filter(other => other !== name);

    return {
      name,
      version,
      dependencies: pickDependencies(hasCycles ? others : names.slice(index + 1), below(4)),
      peerDependencies: Object.fromEntries(repeat(pick([0, 0, 0, 1, 1, 2]), () => [pick(others), `*`])),
    };
  }));

  const folders = {'app': `packages/app`, '@o/lib': `packages/lib`, 'web': `packages/web`, 'inner': `packages/app/inner`};
  const workspaceNames = Object.keys(folders).slice(0, 2 + below(3));

  const pickTail = () => pick([`**/N`, `**/N`, `**/N/**`, `N`, `N/N`, `N/**`, `*/N`, `@s/*`, `{N,N}`, `**`]).replace(/N/g, () => pick([...names, ...names, ...workspaceNames]));
  const pickPatterns = () => repeat(1 + below(3), () => {
    const tail = pickTail();
    return tail.startsWith(`**`) && chance(70) ? tail : `${pick(workspaceNames)}/${tail}`;
  });

  const workspaces = Object.fromEntries(workspaceNames.map(name => [folders[name], {
    name,
    version: `1.0.0`,
    dependencies: {
      ...pickDependencies(names, 1 + below(4)),
      ...Object.fromEntries(workspaceNames.filter(other => other !== name && chance(20)).map(other => [other, `workspace:*`])),
    },
    peerDependencies: chance(20) ? {[pick(names)]: `*`} : {},
    workspaces: {packages: name === `app` ? [`inner`] : [], nohoist: chance(20) ? [pickTail()] : []},
    ...chance(10) && {installConfig: {hoistingLimits: pick([`workspaces`, `dependencies`])}},
  }]));

  const root = {name: `root`, dependencies: pickDependencies(names, below(3)), workspaces: {packages: [`packages/*`], nohoist: pickPatterns()}};

  return {packages, manifests: {'.': root, ...workspaces}, pickPatterns};
}

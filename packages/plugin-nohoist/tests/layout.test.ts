import {buildNodeModulesTree} from '@yarnpkg/nm';
import fs from 'fs';
import path from 'path';

import {findBrokenEdges, findMatches} from '../../acceptance-tests/tests/nohoist/checkTree';
import {makeRandomProject} from '../../acceptance-tests/tests/nohoist/randomProject';
import {makeRandom} from '../../acceptance-tests/tests/rig/random';
import {buildTree} from '../sources/layout/buildTree';

import {resolveInMemory} from './resolveInMemory';

const SEEDS = process.env.SKEIN_TEST_SEED ? [Number(process.env.SKEIN_TEST_SEED)] : Array.from({length: 250}, (_, index) => index + 1);

/** Node's lookup, over a tree that isn't written. */
function makeDisk(tree, root, {packages, manifests}) {
  const resolve = (folder, name) => {
    const location = path.join(folder, `node_modules`, name);
    const entry = tree.get(location);

    if (entry)
      return entry.linkType === `SOFT` ? path.resolve(entry.target) : location;

    return folder === root ? null : resolve(path.dirname(folder), name);
  };

  const read = folder => manifests[path.relative(root, folder) || `.`] ?? packages.find(({name, version}) => tree.get(folder).target === `/cache/${name}@${version}/`);
  return {resolve, read};
}

/** Null for the few graphs on which Yarn's resolver gives up, as their peers chase each other in a cycle. */
async function tryLayOut(fixture) {
  const resolved = await resolveInMemory(fixture).catch(error => {
    const [, log] = /stack overflow when resolving peer dependencies; cf (.*)/.exec(error.message) ?? [];
    if (!log)
      throw error;

    fs.rmSync(path.dirname(log), {recursive: true});
  });

  if (!resolved)
    return null;

  const {project, pnp, options} = resolved;
  const {tree, record} = buildTree(project, pnp, options, buildNodeModulesTree);

  return {tree, record, disk: makeDisk(tree, project.cwd, fixture), workspaces: project.workspaces.map(({cwd}) => cwd)};
}

function makeFixture(packages, nohoist, workspaces) {
  return {
    packages: Object.entries(packages).map(([locator, dependencies]) => ({name: locator.split(`@`)[0], version: locator.split(`@`)[1], dependencies})),
    manifests: {
      '.': {name: `root`, workspaces: {packages: Object.keys(workspaces), nohoist}},
      ...Object.fromEntries(Object.entries(workspaces).map(([name, dependencies]) => [name, {name, dependencies}])),
    },
  };
}

test(`on random graphs every edge resolves rightly, and every match is inside its workspace`, async () => {
  let matchCount = 0;

  for (const seed of SEEDS) {
    const result = await tryLayOut(makeRandomProject(seed));
    if (result === null)
      continue;

    expect({seed, broken: findBrokenEdges(result.disk, result.workspaces)}).toEqual({seed, broken: []});
    expect({seed, cycles: result.record.splits.filter(line => line.includes(`ends a cycle`))}).toEqual({seed, cycles: []});

    const matches = findMatches(result.disk, result.workspaces);
    expect({seed, hoisted: matches.filter(({isKept}) => !isKept)}).toEqual({seed, hoisted: []});

    matchCount += matches.length;
  }

  expect(matchCount).toBeGreaterThanOrEqual(SEEDS.length - 1);
});

/** Makes every workspace but the first a library that has some packages as peers, and mostly as devDependencies too. */
function makeLibrariesProject(seed) {
  const {pick, chance} = makeRandom(seed);
  const fixture = makeRandomProject(seed);

  const [app, ...others] = Object.values(fixture.manifests).slice(1);
  const peers = Object.entries(app.dependencies).filter(([, range]) => !range.startsWith(`workspace:`));

  for (const manifest of others) {
    const user = pick([app, app, ...others.filter(other => other !== manifest)]);
    user.dependencies[manifest.name] = `workspace:*`;

    for (const [name, range] of peers) {
      delete manifest.dependencies[name];

      if (chance(30))
        manifest.dependencies[name] = range;
      else
        manifest.peerDependencies[name] = `*`;

      if (!manifest.dependencies[name] && chance(60))
        manifest.devDependencies = {...manifest.devDependencies, [name]: range};
    }
  }

  return fixture;
}

test(`on random graphs an app and its libraries share each kept peer, or a warning names them`, async () => {
  const counts = {shared: 0, warned: 0};

  for (const seed of SEEDS.slice(0, 100)) {
    const result = await tryLayOut(makeLibrariesProject(seed));
    if (result === null)
      continue;

    const {disk, workspaces, record} = result;

    // Where a devDependency is a link, the copy has the peers that the app gives it. Those aren't the library's to decide.
    const read = folder => ({...disk.read(folder), dependencies: {...disk.read(folder).devDependencies, ...disk.read(folder).dependencies}});
    const isLibrarysOwn = problem => workspaces.some(folder => disk.read(folder).devDependencies && problem.includes(`parent ${folder} from`));

    expect({seed, broken: findBrokenEdges({...disk, read}, workspaces).filter(problem => !isLibrarysOwn(problem))}).toEqual({seed, broken: []});

    const kept = record.copies.filter(({reason}) => reason === `match`).map(({location}) => path.join(workspaces[0], location));

    for (const folder of workspaces) {
      const {name: app, dependencies} = disk.read(folder);

      for (const library of workspaces.filter(other => dependencies[disk.read(other).name])) {
        const peers = Object.keys(disk.read(library).peerDependencies).filter(peer => dependencies[peer]);

        for (const peer of peers.filter(peer => kept.includes(disk.resolve(folder, peer)))) {
          const isShared = disk.resolve(library, peer) === disk.resolve(folder, peer);
          const isWarned = record.splits.some(line => [`of ${peer} are`, app, disk.read(library).name].every(part => line.includes(part)));

          expect({seed, app, peer, isKnown: isShared || isWarned}).toEqual({seed, app, peer, isKnown: true});
          counts[isShared ? `shared` : `warned`]++;
        }
      }
    }
  }

  expect(Math.min(counts.shared, counts.warned)).toBeGreaterThanOrEqual(Math.floor(SEEDS.length / 25));
});

test(`a cycle that has other peers at every turn ends in a link, and a warning names the peer that it can't share`, async () => {
  const turns = [[`a`, 1, `b`, 1], [`b`, 1, `a`, 2], [`a`, 2, `b`, 2], [`b`, 2, `a`, 1]];

  const packages = turns.flatMap(([name, version, next, nextVersion]) => [
    {name: `${name}-peer`, version: `${version}.0.0`},
    {
      name,
      version: `${version}.0.0`,
      dependencies: {[next]: `${nextVersion}.0.0`, [`${next}-peer`]: `${nextVersion}.0.0`},
      peerDependencies: {[`${name}-peer`]: `*`},
    },
  ]);

  const {record, disk, workspaces} = await tryLayOut({...makeFixture({}, [`app/**`], {app: {'a': `1.0.0`, 'a-peer': `1.0.0`}}), packages});

  expect(findBrokenEdges(disk, workspaces)).toHaveLength(1);
  expect(record.splits).toEqual([expect.stringMatching(/^app\/node_modules\/\S+\/([ab]) loads another copy of \1-peer than the package that depends on it/)]);
});

/** Rungs of two packages that both depend on both of the next, so that 2^height chains lead to `goal`. */
function makeLadder(height, version) {
  const getRung = index => index < height ? {[`left${index}`]: version, [`right${index}`]: version} : {goal: `1.0.0`};
  const rungs = Array.from({length: height}, (_, index) => getRung(index));

  return {rungs, packages: Object.fromEntries(rungs.flatMap((rung, index) => Object.keys(rung).map(name => [`${name}@${version}`, getRung(index + 1)])))};
}

test(`a package that 2^40 chains lead to is kept once, with each package on the way`, async () => {
  const {rungs, packages} = makeLadder(40, `1.0.0`);
  const {record} = await tryLayOut(makeFixture({...packages, 'goal@1.0.0': {}}, [`**/goal`], {app: rungs[0]}));

  expect(record.copies.map(({reason}) => reason).sort()).toEqual([...Array(80).fill(`chain`), `match`]);
});

test(`the dependencies of a kept package are nested once each where the workspace has other versions of them all`, async () => {
  const [old, current] = [makeLadder(8, `1.0.0`), makeLadder(8, `2.0.0`)];

  const {record} = await tryLayOut(makeFixture({...old.packages, ...current.packages, 'goal@1.0.0': {}, 'top@1.0.0': old.rungs[0]}, [`app/top`], {
    app: Object.assign({top: `1.0.0`}, ...current.rungs),
    web: Object.assign({}, ...old.rungs),
    site: Object.assign({}, ...old.rungs),
  }));

  expect(record.copies.map(({location, reason}) => `${path.dirname(location)} ${reason}`)).toEqual([`app/node_modules match`, ...Array(16).fill(`app/node_modules/top/node_modules conflict`)]);
});

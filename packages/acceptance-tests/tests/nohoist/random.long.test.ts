// Real installs of random projects, checked with Node's own resolution.
import {makeProject} from '../rig';

import {findBrokenEdges, findMatches} from './checkTree';
import {makeRandomProject} from './randomProject';
import {listFiles, readDisk, removeTree, setPatterns} from './setUp';

const SEEDS = process.env.SKEIN_TEST_SEED ? [Number(process.env.SKEIN_TEST_SEED)] : Array.from({length: 14}, (_, index) => index + 1);

test.each(SEEDS)(`seed %i: every edge resolves rightly, and an edit of the patterns gives the tree of a clean install`, async seed => {
  const {packages, manifests, pickPatterns} = makeRandomProject(seed);

  const project = await makeProject({}, {
    bundles: [`nohoist`],
    settings: {nodeLinker: `node-modules`},
    packages: packages.map(fields => ({...fields, bin: {[`run-${fields.name.at(-1)}`]: `bin.js`}, contents: {'bin.js': ``}})),
    files: Object.fromEntries(Object.entries(manifests).map(([folder, manifest]) => [`${folder}/package.json`, manifest])),
  });

  const workspaces = Object.keys(manifests).map(folder => project.path(folder));

  const check = () => {
    const disk = readDisk(workspaces);

    expect(findBrokenEdges(disk, workspaces)).toEqual([]);
    expect(findMatches(disk, workspaces).filter(({isKept}) => !isKept)).toEqual([]);
  };

  check();

  setPatterns(project, pickPatterns());
  await project.output(`install --immutable`);
  check();

  const edited = listFiles(project);
  removeTree(project);
  await project.output(`install --immutable`);

  expect(edited).toEqual(listFiles(project));
});

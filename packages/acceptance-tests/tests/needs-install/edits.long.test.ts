// Random edits, each judged by the check and then by a real install.
import fs from 'fs';

import {LINKERS, makeRandom, readFiles} from '../rig';

import {listReasons, listReasonsWithoutStamp, makeMonorepo, makePatch} from './setUp';

const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);
const ROUNDS = Number(process.env.SKEIN_TEST_ROUNDS ?? 35);

const WORKSPACES = [`.`, `packages/a`, `packages/b`, `packages/c`];

/** What an install writes that is no part of the tree. It also reformats manifests and keeps the lockfile's line endings. */
const UNCOUNTED = /^(\.yarn\/(install-state\.gz|needs-install)|(packages\/\w+\/)?package\.json)$/;

/**
 * Each edit may return the documented limits that it falls under. `cautious`: it counts although the
 * install may find nothing to do. `needsStamp`: the lockfile and the tree don't show it.
 */
function makeEdits(project, {pick, below}) {
  const read = folder => JSON.parse(project.read(`${folder}/package.json`).replace(/^\uFEFF/, ``));
  const edit = (folder, change) => project.write(`${folder}/package.json`, {...read(folder), ...change(read(folder))});

  const editOne = (field, name, values) => edit(pick(WORKSPACES), manifest => ({[field]: {...manifest[field], [name]: pick([undefined, ...values])}}));
  const rewrite = (file, change) => project.write(file, change(project.read(file)));

  const setting = (name, values) => () => {
    project.editSettings({[name]: pick([undefined, ...values])});
    return {cautious: true, needsStamp: true};
  };

  return {
    dependency: () => editOne(`dependencies`, `leaf`, [`1.0.0`, `^1.0.0`]),
    devDependency: () => editOne(`devDependencies`, `second`, [`npm:greeter@1.0.0`, `npm:greeter@2.0.0`]),
    optionalDependency: () => editOne(`optionalDependencies`, `native-elsewhere`, [`1.0.0`]),
    peer: () => editOne(`peerDependencies`, `wanted`, [`*`, `^1`]),
    meta: () => edit(`.`, () => ({dependenciesMeta: pick([undefined, {'greeter@1.0.0': {unplugged: true}}])})),
    resolution: () => edit(`.`, () => ({resolutions: pick([undefined, {'greeter-user/greeter': `1.0.0`}])})),
    version: () => edit(`packages/b`, () => ({version: `1.${below(9)}.0`})),
    description: () => edit(pick(WORKSPACES), () => ({description: `${below(99)}`})),
    script: () => editOne(`scripts`, `test`, [`jest`, `mocha`]),
    reformat: () => rewrite(`${pick(WORKSPACES)}/package.json`, text => `\uFEFF${JSON.stringify(JSON.parse(text.replace(/^\uFEFF/, ``)), null, `\t`).replaceAll(`\n`, `\r\n`)}`),
    lineEndings: () => rewrite(`yarn.lock`, text => text.includes(`\r`) ? text.replaceAll(`\r`, ``) : text.replaceAll(`\n`, `\r\n`)),
    touch: () => fs.utimesSync(project.path(pick([`package.json`, `.yarnrc.yml`, `packages/a/package.json`])), new Date(), new Date()),
    portal: () => edit(`vendor/gate`, () => pick([{description: `${below(99)}`}, {dependencies: pick([undefined, {'native-here': `1.0.0`}])}])),
    patch: () => project.write(`patches/greeter.patch`, makePatch(below(1e9))),
    file: () => project.write(`vendor/local/${pick([`index`, `other`])}.js`, `${below(1e9)}`),
    workspace: () => project.exists(`packages/d`) ? project.remove(`packages/d`) : project.write(`packages/d/package.json`, {}),
    removeTree: () => [`.pnp.cjs`, `node_modules`, `packages/a/node_modules`].filter(file => project.exists(file)).slice(below(2)).forEach(file => project.remove(file)),
    lockfileOnly: () => project.output(`add second@npm:greeter@${pick([1, 2])}.0.0 --mode=update-lockfile --dev`, {cwd: pick(WORKSPACES)}),
    bin: () => {
      project.write(`packages/c/run.js`, ``);
      edit(`packages/c`, () => ({bin: pick([undefined, `run.js`, {other: `./run.js`}])}));
    },
    type: () => {
      edit(`packages/c`, () => ({type: pick([undefined, `module`])}));
      return {needsStamp: true};
    },
    extension: setting(`packageExtensions`, [{'greeter-user@*': {dependencies: {leaf: `1.0.0`}}}]),
    hoisting: setting(`nmSelfReferences`, [true, false]),
    inlining: setting(`pnpEnableInlining`, [true, false]),
    unrelatedSetting: () => project.editSettings({httpRetry: below(5)}),
  };
}

test.each(LINKERS)(`the verdict is what an install then finds under %s (seed ${SEED})`, async linker => {
  const random = makeRandom(SEED * LINKERS.length + LINKERS.indexOf(linker));
  const project = await makeMonorepo(linker);
  const edits = makeEdits(project, random);

  const seen = new Set();

  for (let round = 0; round < ROUNDS; round++) {
    const name = random.pick(Object.keys(edits));
    const {cautious = false, needsStamp} = await edits[name]() ?? {};

    const [reasons, inferred] = [await listReasons(project), await listReasonsWithoutStamp(project)];

    if (round % 5 === 0)
      expect(JSON.parse((await project.yarn(`needs-install --json`)).stdout).reasons.map(({message}) => message)).toEqual(reasons);

    const before = readFiles(project.root, UNCOUNTED);
    await project.output(`install`);
    const after = readFiles(project.root, UNCOUNTED);

    const changed = Object.keys({...before, ...after}).filter(file => before[file] !== after[file]);
    const hasChanged = changed.length > 0;

    // Under node-modules, Node's package map also tells who may use a hoisted package. Only the stamp covers that.
    const isOnlyInStamp = needsStamp || (linker === `node-modules` && changed.join() === `node_modules/.package-map.json`);

    const stale = {round, name, changed, reasons, inferred, withStamp: reasons.length > 0, without: inferred.length > 0};

    expect(stale).toEqual({...stale, withStamp: hasChanged || (cautious && stale.withStamp), without: hasChanged && (!isOnlyInStamp || stale.without)});
    expect([round, name, await listReasons(project, [`--deep`]), await listReasonsWithoutStamp(project)]).toEqual([round, name, [], []]);

    seen.add(hasChanged);
  }

  expect(seen.size).toBe(2);
}, 900_000);

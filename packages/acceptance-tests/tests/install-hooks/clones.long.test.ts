// Several clones share one cache while random things happen to them. Every hit must equal a clean install.
import fs from 'fs';
import path from 'path';

import {LINKERS, makeFolder, makeProject, makeRandom, on, readFiles} from '../rig';

import {HIT, INSTALLED, LOCAL, onMove, withScript} from './setUp';

const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);
const ROUNDS = 10;

const PACKAGES = [
  withScript(`pure`, `fs.appendFileSync('out', 'pure')`, {dependencies: {greeter: `2.0.0`}}),
  withScript(`reader`, `fs.appendFileSync('out', fs.readFileSync(root + '/schema'))`),
  withScript(`writer`, `fs.writeFileSync(root + '/pre-commit', '')`),
  withScript(`here`, `fs.appendFileSync('out', __filename)`),
  withScript(`flavoured`, `fs.appendFileSync('out', String(process.env.FLAVOUR))`),
];

/** The root's install script. It patches a package as patch-package would, and has the accidents. */
const POSTINSTALL = `const fs = require('fs');
  const file = require.resolve('pure/index.js');
  if (fs.existsSync('fix')) fs.rmSync(file), fs.copyFileSync('fix', file);
  if (process.env.ACCIDENT === 'kill') process.kill(process.ppid, 'SIGKILL');
  if (process.env.ACCIDENT === 'fail') process.exit(1);`;

const REQUESTS = [[`install`], [`install`], [`install`], [`workspaces`, `focus`, `--all`, `--production`], [`workspaces`, `focus`, `root`]];

/** Contents and rights, with the project's own path taken out. */
function readProject({root}) {
  return Object.fromEntries(Object.entries(readFiles(root, LOCAL)).map(([name, digest]) => {
    const file = path.join(root, name);
    return [name, [fs.lstatSync(file).mode, name.endsWith(`/out`) ? fs.readFileSync(file, `utf8`).replaceAll(root, `<root>`) : digest]];
  }));
}

function listInstalledFiles({root}) {
  return Object.keys(readFiles(root)).filter(name => name.endsWith(`/index.js`) || name.endsWith(`/out`)).sort();
}

test.each(LINKERS)(`whatever happens to some %s clones, each hit is what a clean install makes (seed ${SEED})`, async nodeLinker => {
  const {pick, chance, below} = makeRandom(SEED + LINKERS.indexOf(nodeLinker) * 1000);

  const origin = await makeProject({
    dependencies: {pure: `1.0.0`, greeter: `1.0.0`},
    devDependencies: {writer: `1.0.0`, here: `1.0.0`},
    scripts: {postinstall: `node postinstall.cjs`},
  }, {
    packages: PACKAGES,
    install: false,
    settings: {nodeLinker, enableScripts: true, installCache: makeFolder()},
    workspaces: {
      app: {dependencies: {...on(`lib`), reader: `1.0.0`, greeter: `2.0.0`}},
      lib: {devDependencies: {flavoured: `1.0.0`}},
    },
    files: {'schema': `0`, 'postinstall.cjs': POSTINSTALL},
  });

  origin.env.BUILD_LOG = path.join(makeFolder(), `log`);
  await origin.output(`install --mode=update-lockfile`);

  const clones = [1, 2, 3].map(() => origin.copy(INSTALLED));
  const history = [];
  let hits = 0;

  const install = async (clone, request) => {
    fs.rmSync(clone.path(`pre-commit`), {force: true});
    const reference = clone.copy(INSTALLED);

    const isFromOutside = chance(25);
    const output = await (isFromOutside ? clone.output([`--cwd`, clone.root, ...request], {cwd: `..`}) : clone.output(request));

    history.push(`  ${isFromOutside ? `--cwd ` : ``}${request.join(` `)}: ${/Install cache.*/.exec(output)?.[0]}`);
    expect({history, output}).toEqual({history, output: expect.not.stringMatching(/install cache at|isn't used/)});

    if (HIT.test(output)) {
      hits++;

      await reference.output(request, {env: {YARN_INSTALL_CACHE: ``}});
      expect({history, files: readProject(clone)}).toEqual({history, files: readProject(reference)});
    }
  };

  const events = {
    'add': clone => clone.output([`add`, pick([`greeter-user`, `flavoured`])]),
    'edit the manifest': async clone => {
      clone.editManifest({dependencies: {pure: `1.0.0`, greeter: pick([`1.0.0`, `2.0.0`])}});
      await install(clone, [`install`]);
    },
    'edit the tree': async clone => {
      await install(clone, [`install`]);

      // The pnpm linker's files are shared with other projects, so this is done as an editor would.
      const file = pick(listInstalledFiles(clone));
      clone.remove(file);
      clone.write(file, `edited`);
      clone.editManifest({dependenciesMeta: {[`unused-${below(2)}`]: {built: false}}});
      await install(clone, [`install`]);
    },
    'patch': clone => clone.exists(`fix`) ? clone.remove(`fix`) : clone.write(`fix`, `// ${below(100)}`),
    'change the schema': clone => clone.write(`schema`, `${below(100)}`),
    'set a variable': clone => clone.env.FLAVOUR = pick([`a`, `b`]),
    'fail': clone => clone.yarn(pick(REQUESTS), {env: {ACCIDENT: `fail`}}),
    'be killed in a script': clone => clone.yarn(pick(REQUESTS), {env: {ACCIDENT: `kill`}}),
    'be killed in a restore': clone => clone.yarn(pick(REQUESTS), onMove(`if (count === ${1 + below(4)}) die();`)),
    'save': clone => clone.output(`install-cache save`),
    'move': clone => {
      const root = path.join(makeFolder(), `moved`);

      fs.renameSync(clone.root, root);
      clone.root = root;
    },
  };

  // Each event comes once before any comes again.
  let deck = [];

  const draw = () => {
    deck = deck.length > 0 ? deck : Object.keys(events);
    return deck.splice(below(deck.length), 1)[0];
  };

  for (let round = 0; round < ROUNDS; round++) {
    const index = below(clones.length);
    const request = pick(REQUESTS);

    for (const name of chance(50) ? [draw()] : [draw(), draw()]) {
      history.push(`clone ${index}: ${name}`);
      await events[name](clones[index]);
    }

    await install(clones[index], request);

    // Another clone gets the same commit, over its own tree or none, and with its own schema, patch and variables.
    const other = (index + 1 + below(clones.length - 1)) % clones.length;

    if (chance(40))
      clones[other] = origin.copy(INSTALLED);

    for (const file of [`package.json`, `yarn.lock`])
      clones[other].write(file, clones[index].read(file));

    history.push(`clone ${other}: pull`);
    await install(clones[other], request);
  }

  expect(hits).toBeGreaterThan(2);
}, 900_000);

// Stock Yarn and Skein run the same random scripts in twin projects. Nothing but the time may differ.
import {getBundle, LINKERS, makeProject, makeRandom, readFiles, YARN_RELEASES} from '../rig';

const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);
const LEVELS = 3;
const SCRIPTS_PER_LEVEL = 3;

/** Logs all that a command can see. Bin folders have random names, and `YARN_PLUGINS` is how this test loads Skein. */
const PROBE = `const fs = require('fs');
  const [, , action, ...args] = process.argv;
  const env = Object.entries(process.env).filter(([name]) => name !== 'YARN_PLUGINS' && name !== '_').sort();
  const seen = JSON.stringify({action, args, cwd: process.cwd(), env, input: action === 'read' ? fs.readFileSync(0, 'utf8') : null});
  const tidy = seen.replace(/[^":]*\\/xfs-\\w+(\\/\\d+-bin)?/g, 'BIN').replaceAll(__dirname, 'ROOT');
  fs.appendFileSync(__dirname + '/log', tidy.replaceAll('],[', '],\\n[') + '\\n');
  console.log(action, ...args);
  if (action === 'fail') process.exit(3);
  if (action === 'die') process.kill(process.pid, 'SIGTERM');
  if (action === 'edit') {
    const manifest = JSON.parse(fs.readFileSync(__dirname + '/package.json'));
    manifest.scripts.edited += ' more';
    fs.writeFileSync(__dirname + '/package.json', JSON.stringify(manifest, null, 2) + '\\n');
  }`;

function makeScript({below, pick, chance}, level) {
  const probe = action => `node "$PROJECT_CWD/probe.cjs" ${action}`;
  const callee = () => `s${level + 1}${below(SCRIPTS_PER_LEVEL)}`;

  const makeLeaf = () => pick([
    probe(`plain`), probe(`plain "$V"`), probe(`fail`), probe(`die`), `echo piped | ${probe(`read`)}`, `echo $npm_lifecycle_event`, `exit 4`,
    `${probe(`edit`)} && yarn run -T edited`, `yarn run -T greet`, `yarn run -T probe binary`, `yarn run -T probe die`, `yarn exec '${probe(`exec`)}'`, `yarn node -p 1`,
  ]);

  const makeCall = () => pick([
    `yarn ${callee()}`, `yarn run ${callee()} "a b" --flag`, `run ${callee()}`, `yarn workspace a ${callee()}`, `yarn run -T ${callee()}`,
    `yarn only:a`, `yarn no-such-script`, `sh -c 'yarn ${callee()}'`, `yarn workspaces foreach -A --include a run ${callee()}`,
  ]);

  const decorate = call => pick([
    call, call, `V=${below(9)} ${call}`, `NODE_OPTIONS=--no-deprecation ${call}`, `YARN_INIT_SCOPE=x ${call}`, `(cd "$PROJECT_CWD/packages/a/sub" && ${call})`,
    `${call} | cat`, `echo input | ${call}`, `echo "[$(${call})]"`, `${call} > out${below(3)}`, `${call} 2> /dev/null`, `(${call} &)`,
    `(cd "$PROJECT_CWD" && yarn add greeter@${pick([1, 2])}.0.0 > /dev/null) && ${call}`,
  ]);

  const makePart = () => level + 1 < LEVELS && chance(level === 0 ? 100 : 50) ? decorate(makeCall()) : makeLeaf();
  const line = `${makePart()} ${pick([`&&`, `||`, `;`, `;`])} ${makePart()}`;

  // Whatever else a called script does, it shows what it was given.
  return level === 1 ? `${probe(`called`)} ; ${line}` : line;
}

function makeScripts(random) {
  const names = Array.from({length: LEVELS * SCRIPTS_PER_LEVEL}, (_, index) => [Math.floor(index / SCRIPTS_PER_LEVEL), index % SCRIPTS_PER_LEVEL]);
  return Object.fromEntries(names.map(([level, number]) => [`s${level}${number}`, makeScript(random, level)]));
}

const cases = Object.keys(YARN_RELEASES).flatMap(yarn => LINKERS.map(linker => [yarn, linker]));

test.each(cases)(`output, exit codes, files and what each command sees are those of stock %s under %s`, async (yarn, nodeLinker) => {
  const random = makeRandom(SEED * 100 + cases.findIndex(entry => entry.join() === [yarn, nodeLinker].join()));

  const template = await makeProject({
    bin: {probe: `probe.cjs`},
    dependencies: {greeter: `1.0.0`},
    scripts: {...makeScripts(random), edited: `echo edited`},
  }, {
    yarn,
    bundles: [],
    install: false,
    settings: {nodeLinker, enableTimers: false},
    workspaces: {a: {scripts: {...makeScripts(random), 'only:a': `pwd`}}},
    files: {'probe.cjs': PROBE, 'packages/a/sub/file': ``, 'log': ``},
  });

  const [stock, skein] = [template.copy(), template.copy()];
  await Promise.all([stock.output(`install`), skein.output(`install`)]);
  skein.env.YARN_PLUGINS = getBundle(`fast-run`);

  for (const name of [`s00`, `s01`, `s02`]) {
    const [expected, actual] = await Promise.all([stock, skein].map(async project => {
      const result = JSON.stringify(await project.yarn([name])).replaceAll(project.root, `ROOT`);
      return {name, ...JSON.parse(result), log: project.read(`log`), files: readFiles(project.root, /^(\.yarn|log)$/)};
    }));

    expect(actual).toEqual(expected);
  }

  expect(stock.read(`log`)).toContain(`npm_lifecycle_event`);
}, 600_000);

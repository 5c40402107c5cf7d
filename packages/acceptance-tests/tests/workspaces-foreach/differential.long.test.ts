// Stock Yarn and Skein get the same random projects and the same random command lines.
import {getBundle, makeProject, makeRandom, on, YARN_RELEASES} from '../rig';

const SEEDS = process.env.SKEIN_TEST_SEED ? [Number(process.env.SKEIN_TEST_SEED)] : [1, 2, 3];
const YARNS = Object.keys(YARN_RELEASES);
const COMMANDS_PER_PROJECT = 10;

const NAMES = [`alpha`, `Beta`, `gamma`, `@scope/delta`, `e-1`, `e_2`, `zeta`];

/** The folders are in another order than the names. */
const folderOf = name => `${NAMES.indexOf(name) * 3 % NAMES.length}-${name.replace(/^@.*\//, ``)}`;

async function makeRandomProject({below, chance, pick}, yarn) {
  const names = NAMES.map(name => [below(100), name]).sort(([a], [b]) => a - b).map(([, name]) => name);

  const workspaces = Object.fromEntries(names.map((name, index) => [folderOf(name), {
    name,
    private: chance(30),
    dependencies: {...on(...names.slice(0, index).filter(() => chance(30))), ...chance(30) && {greeter: `1.0.0`}},
    devDependencies: on(...names.slice(0, index).filter(() => chance(15))),
    scripts: {
      everywhere: `echo ${name} $npm_lifecycle_event $INIT_CWD`,
      risky: chance(25) ? `echo ${name} fails >&2; exit ${pick([1, 3, 130])}` : `echo ${name} passes`,
      ...chance(50) && {sometimes: `echo ${name}`},
      ...index === 2 && {'only:here': `pwd`},
    },
  }]));

  const project = await makeProject({scripts: {everywhere: `echo root`, risky: `echo root`, sometimes: `echo root`}}, {workspaces, yarn, bundles: [], settings: {enableTimers: false, enableColors: false}});

  project.commitAll();

  for (const name of names.filter(() => chance(30)))
    project.write(`packages/${folderOf(name)}/edited`, ``);

  return project;
}

function makeRandomCommand({chance, pick}, yarn) {
  const maybe = (percent, ...args) => chance(percent) ? args : [];
  const pattern = () => pick([...NAMES, `e*`, `@scope/*`, `packages/*a`, `{alpha,zeta}`]);

  const selector = pick([[`-A`], [`-A`], [`-W`], [`-R`], [`-R`, `--from`, pattern()], [`-W`, `--from`, pattern()], [`--since`], [`-R`, `--since=main`]]);
  const filters = [...maybe(20, `--include`, pattern(), `--include`, pattern()), ...maybe(20, `--exclude`, pattern()), ...maybe(15, `--no-private`)];
  const command = pick([[`run`, `everywhere`, `-v`, `--json`], [`run`, `risky`], [`run`, `risky`], [`run`, `sometimes`], [`run`, `greet`, `a b`], [`run`, `only:here`], [`run`, `-T`, `everywhere`], [`exec`, `pwd`], [`node`, `-p`, `process.cwd()`]]);

  // Order through workspaces that are left out is one of the fixes, so it's only compared where none is.
  const isWholeGraph = selector[0] === `-A` && filters.length === 0 && ![`sometimes`, `greet`].includes(command[1]);
  const order = isWholeGraph ? pick([[], [`-t`], [`-t`], [`--topological-dev`]]) : [];

  // Parallel runs are compared as sets of lines; and only by their code after a 130, which cuts them short.
  const isParallel = chance(25);
  const flags = [...selector, ...filters, ...order, ...isParallel ? [`-p`, `-j`, `3`, ...maybe(50, `-i`)] : [], ...pick([[], [`-v`], yarn === `4.0.2` ? [`-v`] : [`-vv`]]), ...maybe(15, `-n`)];

  return {args: [`workspaces`, `foreach`, ...flags, ...command], isParallel, cwd: selector[0] === `-R` || chance(10) ? `packages/${folderOf(pick(NAMES))}` : `.`};
}

test.each(YARNS.flatMap(yarn => SEEDS.map(seed => [yarn, seed])))(`selection, serial order, output and exit code equal those of stock %s with seed %i`, async (yarn, seed) => {
  const random = makeRandom(seed * 100 + YARNS.indexOf(yarn));
  const project = await makeRandomProject(random, yarn);

  let comparedLines = 0;

  for (let count = 0; count < COMMANDS_PER_PROJECT; count++) {
    const {args, cwd, isParallel} = makeRandomCommand(random, yarn);

    const [stock, skein] = await Promise.all([{}, {YARN_PLUGINS: getBundle(`workspaces-foreach`)}].map(async env => {
      const {code, stdout} = await project.yarn(args, {cwd, env});
      const lines = stdout.split(`\n`);

      return {args: args.join(` `), cwd, code, lines: !isParallel ? lines : code === 130 ? [] : lines.sort()};
    }));

    expect(skein).toEqual(stock);
    comparedLines += stock.lines.length;
  }

  expect(comparedLines).toBeGreaterThan(COMMANDS_PER_PROJECT * 2);
  expect((await project.yarn(`workspaces foreach --help`, {env: {YARN_PLUGINS: getBundle(`workspaces-foreach`)}})).stdout).toContain(`--shard`);
}, 300_000);

test(`a workspace's own .yarnrc.yml and the guard against recursion work as in stock Yarn`, async () => {
  const project = await makeProject({scripts: {show: `yarn workspaces foreach -Av run show`}}, {
    bundles: [],
    settings: {enableTimers: false},
    workspaces: {a: {scripts: {show: `echo \${OWN:-unset}`}}, b: {scripts: {show: `echo \${OWN:-unset}`}}},
    files: {'packages/a/.yarnrc.yml': `injectEnvironmentFiles: [own.env]\n`, 'packages/a/own.env': `OWN=set\n`},
  });

  const stock = await project.output(`show`);

  expect(stock).toBe(`[a]: set\n[b]: unset\nDone\n`);
  expect(await project.output(`show`, {env: {YARN_PLUGINS: getBundle(`workspaces-foreach`)}})).toBe(stock);
});

// Holds `migrate` and the planner to the real Turborepo, on random graphs.
import {makeProject, makeRandom, on, parseLines, RunningProcess} from '../rig';

import {makeBatchProject} from './batch';

const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);
const ROUNDS = 8;

const PACKAGES = [`p0`, `p1`, `p2`, `p3`, `p4`, `p5`];
const TASKS = [`gen`, `build`, `lint`, `test`, `ship`];

/** A task only depends on earlier tasks, and a package on earlier packages, so there is no cycle. */
function makeMonorepo({chance, pick}) {
  const some = (items, percent) => items.filter(() => chance(percent));

  const makeTask = name => {
    const earlier = TASKS.slice(0, TASKS.indexOf(name));
    const named = some(earlier, 15).map(other => `${pick([`//`, ...PACKAGES])}#${other}`);

    return {dependsOn: [...some([`^${name}`], 60), ...some(earlier, 30), ...some(earlier, 20).map(other => `^${other}`), ...named]};
  };

  const makeScripts = percent => Object.fromEntries(some(TASKS, percent).map(name => [name, `echo ${name}`]));

  const workspaces = Object.fromEntries(PACKAGES.map((name, index) => {
    const field = pick([`dependencies`, `dependencies`, `devDependencies`, `optionalDependencies`, `peerDependencies`]);
    return [name, {[field]: on(...some(PACKAGES.slice(0, index), 45)), scripts: makeScripts(chance(15) ? 0 : 70)}];
  }));

  const tasks = Object.fromEntries(TASKS.flatMap(name => [
    [name, makeTask(name)],
    [`//#${name}`, {dependsOn: some(TASKS.slice(0, TASKS.indexOf(name)), 30)}],
    ...some(PACKAGES, 12).map(owner => [`${owner}#${name}`, chance(30) ? {} : makeTask(name)]),
  ]));

  const makeOverride = name => chance(25) ? {outputs: [`out/**`]} : {dependsOn: [...some([`$TURBO_EXTENDS$`], 50), ...makeTask(name).dependsOn]};

  const files = Object.fromEntries(some(PACKAGES, 30).map(owner => {
    return [`packages/${owner}/turbo.json`, {extends: [`//`], tasks: Object.fromEntries(some(TASKS, 35).map(name => [name, makeOverride(name)]))}];
  }));

  return {manifest: {packageManager: `yarn@4.18.1`, scripts: makeScripts(40)}, workspaces, files: {...files, 'turbo.json': {tasks}}};
}

/** For each node, all that it waits for. */
function findAncestors(edges) {
  const visit = id => edges.get(id).flatMap(other => [other, ...visit(other)]);
  return new Map([...edges.keys()].map(id => [id, new Set(visit(id))]));
}

test(`after migrate, the same scripts run as under Turborepo, and every order that it keeps is kept`, async () => {
  const tools = await makeProject({dependencies: {turbo: `2.11.14`}}, {realRegistry: true, settings: {nodeLinker: `node-modules`, npmMinimalAgeGate: 0}});
  const random = makeRandom(SEED);

  let orderCount = 0;

  for (let round = 0; round < ROUNDS; round++) {
    const monorepo = makeMonorepo(random);
    const project = await makeBatchProject(monorepo.manifest, monorepo);

    const requests = [...TASKS.map(task => [task, null]), ...TASKS.slice(2).map(task => [task, random.pick(PACKAGES)])];

    const [migration, ...plans] = await project.batch([
      `tasks migrate`,
      ...requests.map(([task, only]) => `tasks run --dry-run --json ${only ? `--include ${only}` : `-A`} ${task}`),
    ]);

    expect(migration).toMatchObject({code: 0, stderr: ``});

    for (const [index, [task, only]] of requests.entries()) {
      const env = {...project.env, TURBO_TELEMETRY_DISABLED: `1`, TURBO_NO_UPDATE_NOTIFIER: `1`};
      const args = [`run`, task, `--dry-run=json`, ...only ? [`--filter=${only}`] : []];

      const turbo = await new RunningProcess([process.execPath, tools.path(`node_modules/.bin/turbo`), ...args], {cwd: project.root, env}).result;
      expect(turbo).toMatchObject({code: 0});

      const {tasks} = JSON.parse(turbo.stdout);
      const toName = id => id.replace(`//#`, ``);

      const scripts = tasks.filter(({command}) => command !== `<NONEXISTENT>`).map(({taskId}) => toName(taskId));
      const expected = findAncestors(new Map(tasks.map(({taskId, dependencies}) => [toName(taskId), dependencies.map(toName)])));
      const actual = findAncestors(new Map(parseLines(plans[index].stdout).map(({name, waitsFor}) => [name, waitsFor])));

      const orders = scripts.flatMap(name => [...expected.get(name)].filter(other => scripts.includes(other)).map(other => [other, name]));
      const input = JSON.stringify({round, task, only, monorepo});

      expect({input, scripts: [...actual.keys()].sort(), broken: orders.filter(([first, then]) => !actual.get(then)?.has(first))})
        .toEqual({input, scripts: scripts.sort(), broken: []});
      expect(plans[index].stderr).toMatch(scripts.length > 0 ? /^$/ : /no step|matches no/);

      orderCount += orders.length;
    }
  }

  expect(orderCount).toBeGreaterThan(ROUNDS * 10);
}, 600_000);

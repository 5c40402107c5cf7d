import {makeProject, makeRandom, on, parseLines} from '../rig';

const echoes = (...names) => Object.fromEntries(names.map(name => [name, `echo ${name}`]));

test(`a step runs again when a list puts something new before it, and only then`, async () => {
  const project = await makeProject({
    scripts: echoes(`clean`, `build`, `ship`),
    tasks: {
      release: {serial: [`clean`, `build`, `ship`]},
      ci: {serial: [`build`, `release`]},
      deliver: {serial: [`build`, `ship`]},
      nothingNew: {serial: [`build`, `deliver`]},
      test: {dependsOn: [`build`], run: `echo test`},
      e2e: {dependsOn: [`build`], run: `echo e2e`},
      both: {serial: [`test`, `e2e`]},
      cleaned: {serial: [`build`, `clean`, `test`]},
      rebuilt: {serial: [`build`, `clean`, `build`, `test`]},
      upstream: {serial: [`^build`, `^test`]},
    },
    dependencies: on(`lib`),
  }, {workspaces: {
    lib: {dependencies: on(`core`), scripts: {build: `echo lib`}, tasks: {test: {dependsOn: [`build`], run: `echo lib-test`}}},
    core: {scripts: {build: `echo core`}, tasks: {test: {dependsOn: [`build`], run: `echo core-test`}}},
  }});

  const expected = {
    ci: `build clean build ship`,
    nothingNew: `build ship`,
    both: `build test e2e`,
    cleaned: `build clean build test`,
    rebuilt: `build clean build test`,
    upstream: `core lib core-test lib-test`,
  };

  for (const [name, order] of Object.entries(expected))
    expect([name, (await project.output(`tasks run --hide-name ${name}`)).trim().replaceAll(`\n`, ` `)]).toEqual([name, order]);
});

/** Runs many plans in one Yarn, and marks where each one's events end. */
const BATCH_PLUGIN = `module.exports = {name: 'batch', factory: require => ({commands: [class extends require('@yarnpkg/cli').BaseCommand {
  static paths = [['batch']];
  async execute() {
    for (const cwd of require('fs').readdirSync('packages')) {
      const code = await this.cli.run(['tasks', 'run', '--json', 't0'], {cwd: this.context.cwd + '/packages/' + cwd});
      this.context.stdout.write(JSON.stringify({type: 'end', cwd, code}) + '\\n');
    }
  }
}]})};`;

const SCRIPTS = [`a`, `b`, `c`, `d`, `e`];
const TASK_COUNT = 5;

function makeRandomTasks({below, pick, chance}) {
  return Object.fromEntries(Array.from({length: TASK_COUNT}, (_, index) => {
    const later = Array.from({length: TASK_COUNT - index - 1}, (_, offset) => `t${index + offset + 1}`);

    const makeName = () => later.length > 0 && chance(45) ? pick(later) : pick(SCRIPTS);
    const makeList = depth => Array.from({length: 1 + below(3)}, () => depth > 0 && chance(15) ? makeObject(depth - 1) : makeName());
    const makeObject = depth => ({...chance(20) && {dependsOn: [pick(SCRIPTS)]}, [chance(70) ? `serial` : `parallel`]: makeList(depth)});

    return [`t${index}`, makeObject(1)];
  }));
}

/** The names that an item ends with. A list may share their runs with its next item, since nothing lies between. */
function listEndings(tasks, item) {
  if (typeof item === `string`)
    return [item, ...item in tasks ? listEndings(tasks, tasks[item]) : []];

  return item.serial ? listEndings(tasks, item.serial.at(-1)) : item.parallel.flatMap(child => listEndings(tasks, child));
}

/** The earliest time by which an item can have run whole, if it starts after `from`. Infinity if it never did. */
function findEnd(tasks, runs, item, from, shareable) {
  if (shareable.includes(item))
    return from;
  if (typeof item === `string`)
    return item in tasks ? findEnd(tasks, runs, tasks[item], from, shareable) : runs.find(run => run.name === item && run.start > from)?.end ?? Infinity;

  // A prerequisite only has to have run at some time before.
  let time = Math.max(from, ...(item.dependsOn ?? []).map(name => findEnd(tasks, runs, name, -1, [])));
  let endings = [...shareable, ...item.dependsOn ?? []];

  if (item.parallel)
    return Math.max(...item.parallel.map(child => findEnd(tasks, runs, child, time, endings)));

  for (const child of item.serial) {
    const end = findEnd(tasks, runs, child, time, endings);
    [time, endings] = [end, [...end === time ? endings : [], ...listEndings(tasks, child)]];
  }

  return time;
}

test(`in random plans, the items of each serial list run in its order`, async () => {
  const random = makeRandom(Number(process.env.SKEIN_TEST_SEED ?? 1));
  const plans = Array.from({length: 60}, () => makeRandomTasks(random));

  const workspaces = Object.fromEntries(plans.map((tasks, index) => [`p${index}`, {scripts: echoes(...SCRIPTS), tasks}]));
  const project = await makeProject({}, {workspaces, plugins: [`./batch.cjs`], files: {'batch.cjs': BATCH_PLUGIN}});

  const {stdout, stderr} = await project.yarn(`batch`);

  let runs = [];
  let checkedCount = 0;

  for (const [time, event] of parseLines(stdout).entries()) {
    if (event.type === `start`)
      runs.push({label: event.name, name: event.name.split(` `)[0], start: time});
    if (event.type === `finish`)
      runs.find(({label}) => label === event.name).end = time;

    if (event.type === `end` && event.code === 0) {
      const {tasks} = workspaces[event.cwd];

      expect({tasks, runs, isInOrder: findEnd(tasks, runs, `t0`, -1, []) < Infinity}).toEqual({tasks, runs, isInOrder: true});
      checkedCount++;
    }

    runs = event.type === `end` ? [] : runs;
  }

  // The only plans that may be refused are those whose parallel branches contradict each other.
  expect(stderr.split(`\n`).filter(Boolean).map(line => line.replace(/, which.*/, ``)))
    .toEqual(Array(plans.length - checkedCount).fill(`Error: The tasks ask for opposite orders`));
  expect(checkedCount).toBeGreaterThan(plans.length * 0.7);
});

import {makeProject, parseLines, YARN_RELEASES} from '../rig';

const [oldest, middle, newest] = Object.keys(YARN_RELEASES);

test.each([
  [oldest, [`skein`]],
  [middle, [`tasks`]],
  [newest, [`importable-scripts`, `tasks`]],
])(`on Yarn %s with %j, "yarn run" lists tasks by their descriptions`, async (yarn, bundles) => {
  const project = await makeProject({
    scripts: {a: `echo a`},
    tasks: {all: {description: `Do it\nall`, run: `a`}, bare: [`a`], a: {description: `Shadowed`, run: `echo`}},
  }, {yarn, bundles, install: false});

  const lines = (await project.output(`run`)).replace(/^.*YN0000: /gm, ``).split(`\n`);

  expect(lines.slice(0, 3)).toEqual([`a      'echo a'`, `all    # Do it all`, `bare   'yarn skein tasks run bare --'`]);
});

test(`"yarn run --json" gives a task's description beside its command`, async () => {
  const project = await makeProject({tasks: {all: {description: `Do it all`, run: `echo`}}}, {install: false, yarn: newest});

  expect(parseLines(await project.output(`run --json`))).toEqual([{name: `all`, script: `yarn skein tasks run all --`, description: `Do it all`}]);
});

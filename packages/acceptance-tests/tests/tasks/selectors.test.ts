import {execFileSync} from 'child_process';
import fs from 'fs';

import {makeFolder, on, Project} from '../rig';

import {echoes, makeBatchProject} from './batch';

const WORKSPACES = {
  app: {dependencies: on(`lib`), scripts: echoes(`test`)},
  lib: {dependencies: on(`core`), scripts: echoes(`test`)},
  core: {scripts: echoes(`test`)},
  docs: {private: true, dependencies: {greeter: `^1.0.0`}, scripts: echoes(`test`)},
};

const git = (cwd, line) => execFileSync(`git`, [`-c`, `user.name=Test`, `-c`, `user.email=test@example.com`, ...line.split(` `)], {cwd, stdio: `pipe`});

const tests = names => names.split(` `).filter(Boolean).map(name => `${name}#test`).join(` `);

/** Both commands must select the same workspaces. */
function expectSelected(project, expected) {
  return project.expectSteps(Object.fromEntries(Object.entries(expected).flatMap(([flags, names]) => [
    [`tasks run ${flags} test`, tests(names)],
    [`workspaces foreach ${flags} run test`, tests(names)],
  ])), {sorted: true});
}

test(`tasks run takes foreach's selectors, and selects the same workspaces`, async () => {
  const project = await makeBatchProject({tasks: {ci: [`*#test`]}}, {workspaces: WORKSPACES});

  await expectSelected(project, {
    '-A': `app core docs lib`,
    '--from lib': `lib`,
    '-R --from lib': `core lib`,
    '--include packages/{app,core}': `app core`,
    '-A --exclude lib --no-private': `app core`,
    '-A --include lib --with-dependents': `app lib`,
    '-A --include lib --with-dependencies': `core lib`,
    '-A --shard 2/2': `core lib`,
    '-A --shard 5/5': ``,
  });

  await project.expectSteps({
    'tasks run --include app ci': `app#test`,
    'tasks run --exclude app *#test': `core#test docs#test lib#test`,
    'packages/lib: tasks run --with-dependencies test': `core#test lib#test`,
  }, {sorted: true});

  await project.expectMessages(1, {
    'tasks run -A tset': `no workspace has a script or task "tset". Did you mean "test"?`,
    'tasks run --include ap test': `"test" comes to no step in the selected workspaces`,
    'tasks run -A --since test': `--all and --since both say where to start`,
    'tasks run --affected test': `isn't a git repository`,
  });
});

test(`--affected is what has changed since the merge base, uncommitted work and the lockfile included, and its dependents`, async () => {
  const project = await makeBatchProject({scriptsMeta: {'app#test': {inputs: [`/shared/**`]}}}, {
    workspaces: WORKSPACES,
    files: {'.gitignore': `.yarn\n.pnp.*\nbatch.json\n`, 'packages/lib/é.txt': `moved`, 'shared/base.json': `{}`},
    packages: [{name: `greeter`, version: `1.1.0`}],
  });

  const newerLockfile = project.read(`yarn.lock`);
  await project.output(`set resolution greeter@npm:^1.0.0 npm:1.0.0`);
  project.commitAll();

  // What main has gained since isn't this branch's change.
  git(project.root, `branch feature`);
  project.write(`packages/core/later.txt`, ``);
  git(project.root, `add .`);
  git(project.root, `commit -qm Later`);
  git(project.root, `checkout -q feature`);

  await expectSelected(project, {'--affected': ``});

  project.write(`shared/base.json`, `{"strict": true}`);
  await expectSelected(project, {'--affected': `app`});
  git(project.root, `checkout -q shared`);

  git(project.root, `mv packages/lib/é.txt packages/app/é.txt`);
  git(project.root, `commit -qm Move`);
  project.write(`yarn.lock`, newerLockfile);
  await project.output(`install`);
  await expectSelected(project, {'--affected': `app docs lib`, '--affected=HEAD': `docs`, '--since=HEAD': `docs`, '--affected --exclude app': `docs lib`});

  project.write(`packages/core/untracked.txt`, ``);
  await expectSelected(project, {'--affected=HEAD': `app core docs lib`});
});

test(`--affected reads inputs as the cache does, and names a changed file of the root that none of them lists`, async () => {
  const project = await makeBatchProject({}, {files: {'.gitignore': `batch.json\n`}, workspaces: {
    a: {scripts: echoes(`test`), scriptsMeta: {test: {inputs: [`/app/(shop)/**`]}}},
    b: {scripts: echoes(`test`), tasks: {check: {serial: [{run: `true`, inputs: [`../../app/*/page.json`]}]}}},
    c: {scripts: echoes(`test`), scriptsMeta: {test: {inputs: [`/app`, `!/app/*/page.json`]}}},
  }});

  project.commitAll();
  project.write(`app/(shop)/page.json`, {});
  project.write(`README.md`, ``);

  const [{stdout, stderr}] = await project.batch([`tasks run --affected -n test`]);
  expect([stdout.match(/^\w#test/gm), stderr]).toEqual([[`a#test`, `b#test`], ``]);

  project.write(`tsconfig.base.json`, {});
  await project.expectMessages(0, {'tasks run --affected -n test': `tsconfig.base.json has changed, for which --affected only selects the root`});
});

test(`an empty pattern or ref is refused, and a base whose lockfile has conflicts counts as changed`, async () => {
  const project = await makeBatchProject({}, {workspaces: WORKSPACES});

  const lockfile = project.read(`yarn.lock`);
  project.write(`yarn.lock`, `<<<<<<< ours\n${lockfile}=======\n>>>>>>> theirs\n`);
  project.commitAll();
  project.write(`yarn.lock`, lockfile);

  await project.expectSteps({'tasks run --affected test': tests(`app docs lib`)}, {sorted: true});

  await project.expectMessages(1, {
    'workspaces foreach -A --include= run test': `--include has got an empty pattern`,
    'tasks run -A --exclude= test': `--exclude has got an empty pattern`,
    'workspaces foreach --since= run test': `--since= needs a git ref`,
    'tasks run --since= test': `--since= needs a git ref`,
  });
});

test(`in a shallow clone, --affected says what to fetch, and selects everything`, async () => {
  const project = await makeBatchProject({}, {workspaces: {a: {scripts: echoes(`test`)}, b: {scripts: echoes(`test`)}}});
  project.commitAll();

  git(project.root, `checkout -qb feature`);
  project.write(`packages/a/new.txt`, ``);
  git(project.root, `add .`);
  git(project.root, `commit -qm Edit`);

  const clone = new Project(makeFolder(), project.release, project.env);
  git(clone.root, `clone -q --depth 1 file://${project.root} .`);
  fs.copyFileSync(project.path(`.pnp.cjs`), clone.path(`.pnp.cjs`));

  const shallow = await clone.yarn(`tasks run --affected --hide-name -j 1 test`);
  expect(shallow).toMatchObject({code: 0, stdout: `a#test\nb#test\n`, stderr: expect.stringContaining(`git fetch --unshallow`)});

  const advice = /git (fetch .*) \(on GitHub/.exec(shallow.stderr)[1];
  git(clone.root, advice.replaceAll(`"`, ``));
  expect(await clone.output(`workspaces foreach --affected run test`)).toMatch(/^a#test\nDone/);
});

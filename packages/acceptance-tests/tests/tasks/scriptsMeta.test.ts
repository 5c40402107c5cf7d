import {makeProject, on, parseLines, Puppets} from '../rig';

import {echoes, makeBatchProject} from './batch';

const GRAPH = {
  '*#build': {dependsOn: [`^build`, `generate`]},
  '*#test': {dependsOn: [`build`]},
};

const WORKSPACES = {
  app: {dependencies: on(`types`), scripts: {...echoes(`build`, `test`), nested: `yarn test`}},
  types: {dependencies: on(`lib`)},
  lib: {scripts: echoes(`generate`, `build`, `test`)},
};

test(`an entry applies however its script is started, and order holds through workspaces that lack it`, async () => {
  const project = await makeBatchProject({scriptsMeta: GRAPH, tasks: {ship: `app#test`}}, {workspaces: WORKSPACES});
  const all = `lib#generate lib#build app#build app#test`;

  await project.expectSteps({
    'packages/app: test': all,
    'packages/app: run test --quick': `${all} --quick`,
    'packages/app: nested': all,
    'workspace app run test': all,
    'ship': all,
    'tasks run app#test': all,
    'workspaces foreach -A --include app run test': all,
    'tasks run --only app#test': `app#test`,
    'tasks run --only -A build': `lib#build app#build`,
    'workspaces foreach -A --only run test': `app#test lib#test`,
  });
});

test(`a described script prints as it would with no entry, and has its exit code, stdin and hooks once`, async () => {
  const project = await makeProject({
    scripts: {plain: `node -e "process.stdout.write(process.env.MODE + process.env.npm_lifecycle_event); process.exit(3)"`, bad: `exit 4`, after: `echo no`},
    scriptsMeta: {plain: {env: {MODE: `$a`}}, after: {dependsOn: [`bad`]}},
  }, {plugins: [`./hook.cjs`], files: {'hook.cjs': `module.exports = {name: 'hook', factory: () => ({hooks: {
    wrapScriptExecution: async (run, project, locator, name) => () => (console.error('hook ' + name), run()),
  }})};`}});

  expect(await project.yarn(`plain`)).toEqual({code: 3, stdout: `$aplain`, stderr: `hook plain\n`});
  expect(await project.yarn(`after`)).toMatchObject({code: 4, stdout: ``, stderr: expect.stringContaining(`bad failed with exit code 4`)});
});

test(`entries merge field by field: the more specific wins, and a workspace's own wins over the root's`, async () => {
  const project = await makeBatchProject({
    scripts: echoes(`build`),
    scriptsMeta: {
      'packages/web#build': {outputs: [`path`]},
      '@acme/*#build': {outputs: [`scope`], inputs: [`scope`]},
      '*#build': {outputs: [`all`], inputs: [`all`], description: `all`},
      '*#b*': {description: `glob`, cache: true},
      'own#build': {outputs: [`root`], clean: false},
      'build': {description: `root`},
    },
  }, {workspaces: {
    own: {scripts: echoes(`build`), scriptsMeta: {'**': {outputs: [`own`]}}},
    ui: {name: `@acme/ui`, scripts: echoes(`build`)},
    web: {name: `@acme/web`, scripts: echoes(`build`)},
  }});

  const [{stdout}] = await project.batch([`tasks run -A build --dry-run --json`]);

  expect(Object.fromEntries(parseLines(stdout).map(({workspace, meta}) => [workspace, meta]))).toEqual({
    'root': {description: `root`},
    'own': {outputs: [`own`], inputs: [`all`], description: `all`, cache: true, clean: false},
    '@acme/ui': {outputs: [`scope`], inputs: [`scope`], description: `all`, cache: true},
    '@acme/web': {outputs: [`path`], inputs: [`scope`], description: `all`, cache: true},
  });
});

test(`run gives a script to the workspaces that lack it, with the root's binaries as a fallback`, async () => {
  const project = await makeBatchProject({dependencies: {greeter: `1.0.0`}, scriptsMeta: {'*#lint': {run: `greet $npm_package_name`, description: `Check`}}}, {workspaces: {
    bare: {},
    newer: {dependencies: {greeter: `2.0.0`}},
    own: {scripts: {lint: `echo mine`}},
  }});

  const before = project.read(`packages/bare/package.json`);
  const [bare, newer, own, each, listing, root] = await project.batch([
    `packages/bare: lint`, `packages/newer: lint`, `packages/own: lint`, `workspaces foreach -A run lint`, `packages/own: run`, `lint`,
  ]);

  expect([bare.stdout, newer.stdout, own.stdout]).toEqual([`hello from greeter 1 bare\n`, `hello from greeter 2 newer\n`, `mine\n`]);
  expect(each.stdout).toContain(bare.stdout + newer.stdout + own.stdout);
  expect([/lint .*echo mine.* # Check/.test(listing.stdout), root.code]).toEqual([true, 1]);

  await project.output(`install`);
  expect(project.read(`packages/bare/package.json`)).toBe(before);
});

test(`globs of workspaces work as steps, in dependsOn and on the command line`, async () => {
  const project = await makeBatchProject({
    scripts: echoes(`build`, `deploy`),
    scriptsMeta: {'deploy': {dependsOn: [`packages/*#build`]}, '*#check': {group: true, dependsOn: [`test:*`]}, '*#direct': {dependsOn: [`^#build`]}},
    tasks: {ordered: {serial: [`*#test:unit`, `*#build`]}},
  }, {workspaces: {
    a: {name: `@acme/a`, dependencies: on(`b`), scripts: echoes(`build`, `test:unit`, `test:e2e`, `direct`)},
    b: {dependencies: on(`c`), scripts: echoes(`build`, `test:unit`)},
    c: {scripts: echoes(`build`)},
  }});

  await project.expectSteps({
    'tasks run *#build': `@acme/a#build b#build c#build`,
    'tasks run @acme/*#test:*': `@acme/a#test:e2e @acme/a#test:unit`,
    'tasks run *#test:* !*#test:e2e !b#test:unit': `@acme/a#test:unit`,
    'tasks run *#check': `@acme/a#test:e2e @acme/a#test:unit b#test:unit`,
    'deploy': `@acme/a#build b#build c#build root#deploy`,
    'packages/a: direct': `@acme/a#direct b#build`,
  }, {sorted: true});

  const [{stdout}] = await project.batch([`tasks run ordered --dry-run --json`]);
  expect(parseLines(stdout).find(({name}) => name === `c#build`).waitsFor).toEqual([`@acme/a#test:unit`, `b#test:unit`]);
});

test(`an entry that matches nothing is reported, with a suggestion`, async () => {
  const project = await makeBatchProject({scriptsMeta: {
    '*#biuld': {dependsOn: [`^build`]},
    'ap#build': {},
    'test': {},
    '*#test': {dependsOn: [`genrate`, `transit`]},
    '*#transit': {dependsOn: [`^transit`]},
  }}, {workspaces: {app: {scripts: echoes(`build`, `test`, `generate`), scriptsMeta: {'lib#build': {}}}}});

  const results = await project.batch([`packages/app: build`, `tasks run app#test`, `tasks list`]);

  for (const {code, stderr} of results) {
    expect([code, stderr.match(/^Warning: .*\]: (it|only|"ap").*|.*scriptsMeta\.test.*/gm).sort()]).toEqual([0, [
      `Warning: package.json, scriptsMeta.test: it matches no script of the root. Did you mean "*#test"?`,
      `Warning: package.json, scriptsMeta["*#biuld"]: it matches no script. Did you mean "build"?`,
      `Warning: package.json, scriptsMeta["ap#build"]: "ap" matches no workspace's name or path. Did you mean "app"?`,
      expect.stringMatching(/packages\/app\/package.json, scriptsMeta\["lib#build"\]: only the root's/),
    ]]);
  }

  expect(results[1].stderr).toContain(`scriptsMeta["*#test"].dependsOn[0]: no workspace has a script or task "genrate". Did you mean "generate"?`);
});

test(`a bad entry is refused with its place and the fix, and only breaks what needs it`, async () => {
  const project = await makeBatchProject({
    scripts: echoes(`fine`, `field`, `type`, `missing`, `loop`, `server`, `client`, `g:a`),
    scriptsMeta: {
      'field': {dependOn: []},
      'type': {outputs: `dist`},
      'missing': {dependsOn: [`fien`]},
      'loop': {dependsOn: [`loop`]},
      'server': {persistent: true},
      'client': {dependsOn: [`server`]},
      'g:*': {run: `echo`},
      'given': {run: 1},
    },
    tasks: {many: {outputs: [`dist`], serial: [`fine`]}, named: {cache: true, run: `fine`}},
  }, {workspaces: {app: {scripts: echoes(`build`), scriptsMeta: []}}});

  await project.expectMessages(1, {
    'field': `package.json, scriptsMeta.field.dependOn: unknown field. Did you mean "dependsOn"?`,
    'type': `package.json, scriptsMeta.type.outputs: expected an array of globs, but got "dist".`,
    'missing': `package.json, scriptsMeta.missing.dependsOn[0]: root has no script or task "fien". Did you mean "fine"?`,
    'loop': `cycle: loop → loop`,
    'client': `"client" waits for "server", which is persistent and never ends.`,
    'g:a': `scriptsMeta["g:*"].run: "run" gives a script, which needs a name`,
    'given': `scriptsMeta.given.run: expected a non-empty string, but got 1.`,
    'many': `tasks.many: "outputs" is only for a task whose "run" is one command.`,
    'named': `tasks.named.cache: this is only for a task that is one command.`,
    'tasks run app#build': `packages/app/package.json, scriptsMeta: expected an object`,
    'tasks run apps/*#build': `"apps/*" matches no workspace's name or path.`,
    'tasks run *#buidl': `no workspace has a script or task "buidl". Did you mean "build"?`,
  });

  await project.expectSteps({fine: `root#fine`});
});

test(`an entry's services are ready while its script runs, and stop after it`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({scriptsMeta: {'web#e2e': {services: [`api#server`]}}}, {workspaces: {
    api: {backgroundScripts: {server: {command: puppets.command(`server`), ready: {log: `up`}}}},
    web: {scripts: puppets.scripts(`e2e`)},
  }});

  const run = project.start(`e2e`, {cwd: `packages/web`});
  const server = await puppets.next(`server`);
  expect(puppets.started).toEqual([`server`]);

  await server.print(`up\n`);
  await puppets.pass(`e2e`);
  expect([(await run.result).code, server.isRunning]).toEqual([0, false]);
});

test(`under foreach, a step that several workspaces need runs once`, async () => {
  const project = await makeBatchProject({scriptsMeta: {'*#build': {dependsOn: [`^build`]}, '*#test': {dependsOn: [`build`]}}}, {workspaces: {
    a: {dependencies: on(`lib`), scripts: echoes(`build`, `test`), tasks: {size: {dependsOn: [`^build`], run: `echo a#size`}}},
    b: {dependencies: on(`lib`), scripts: echoes(`build`, `test`), tasks: {size: {dependsOn: [`^build`], run: `echo b#size`}}},
    lib: {scripts: echoes(`build`)},
  }});

  await project.expectSteps({
    'workspaces foreach -A run test': `lib#build a#build a#test b#build b#test`,
    'workspaces foreach -At run build': `lib#build a#build b#build`,
    'workspaces foreach -A run size': `lib#build a#size b#size`,
  });

  const [parallel, reversed] = await project.batch([`workspaces foreach -Ap --json run test`, `workspaces foreach -At --reverse run build`]);

  const started = parseLines(parallel.stdout).filter(({type}) => type === `start`).map(({name}) => name);
  expect(started.sort()).toEqual([`a`, `a#build`, `b`, `b#build`, `lib#build`]);
  expect(reversed).toMatchObject({code: 1, stderr: expect.stringContaining(`form a cycle`)});
});

test(`a nested call doesn't repeat a dependsOn that the run above has done, unless something may have undone it`, async () => {
  const project = await makeBatchProject({
    scripts: {...echoes(`build`, `clean`, `test:unit`), test: `sh -c "yarn test:unit"`, again: `yarn build`},
    scriptsMeta: {'test**': {dependsOn: [`build`]}, 'again': {dependsOn: [`build`]}},
    tasks: {cleaned: {serial: [`build`, `clean`, `yarn test:unit`]}},
  });

  await project.expectSteps({
    'test': `root#build root#test:unit`,
    'tasks run --only test': `root#test:unit`,
    'again': `root#build root#build`,
    'cleaned': `root#build root#clean root#build root#test:unit`,
  });
});

test(`a second Yarn waits for a described step that another is running, and says for whom`, async () => {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: puppets.scripts(`build`), scriptsMeta: {build: {}}});

  const first = project.start(`build`);
  const held = await puppets.next(`build`);

  const second = project.start(`tasks run build`);
  await second.printed(`Waiting for another Yarn (pid ${first.child.pid}), which is running root#build.`);
  expect(puppets.started).toEqual([`build`]);

  await held.exit();
  await puppets.pass(`build`);
  expect([(await first.result).code, (await second.result).code]).toEqual([0, 0]);
});

test(`two builds that each call a script which depends on the other don't wait for ever`, async () => {
  const puppets = await Puppets.start();
  const makeWorkspace = name => ({scripts: {build: `${puppets.command(name)} && yarn finish`, ...echoes(`finish`)}});

  const project = await makeProject({scriptsMeta: {'*#build': {}, '*#finish': {dependsOn: [`a#build`, `b#build`]}}}, {
    workspaces: {a: makeWorkspace(`a`), b: makeWorkspace(`b`)},
  });

  const run = project.start(`tasks run -j 2 *#build`);
  await Promise.all((await puppets.nextOf(`a`, `b`)).map(build => build.exit()));

  const {code, stdout, stderr} = await run.result;
  expect([code, stdout.match(/\w#finish/g).sort(), puppets.started.length]).toEqual([0, [`a#finish`, `b#finish`], 2]);
  expect(stderr).toContain(`so it isn't waited for`);
});

test(`another plugin sees the plan, and wraps each described step`, async () => {
  const project = await makeProject({scriptsMeta: GRAPH, tasks: {size: {dependsOn: [`app#build`], run: `echo $EXTRA`, outputs: [`out`]}}}, {
    workspaces: WORKSPACES,
    plugins: [`./hook.cjs`],
    files: {'hook.cjs': `module.exports = {name: 'hook', factory: () => ({hooks: {
      inspectPlan: ({steps, notify}) => steps.forEach(step => notify(step.label + ' < ' + step.dependencies.map(({label}) => label))),
      wrapStepExecution: async (execute, {step, reportCache}) => async () => {
        reportCache({status: step.meta.outputs ? 'miss' : 'hit', timeSaved: 1000});
        return step.meta.outputs ? execute({env: {EXTRA: 'extra'}}) : 0;
      },
    }})};`},
  });

  const {stdout, stderr} = await project.yarn(`tasks run size --hide-name`);

  expect(stdout).toBe(`lib#generate\nextra\n`);
  expect(stderr).toContain(`lib#generate < \nlib#build < lib#generate\napp#build < lib#build\nsize < app#build\n`);
  expect(stderr).toContain(`Cache: 2 hits, 1 miss, 2.0s saved`);
});

import {on, Puppets, until} from '../rig';

import {DIST, git, makeMonorepo, PREAMBLE} from './setUp';

/** `round` makes a change, and gives the steps that have really run by the time that Yarn is watching again. */
function watch(project, args) {
  const yarn = project.start(`tasks run ${args} --watch`);
  const countRounds = () => yarn.stderr.split(`Watching for changes.`).length - 1;

  let [rounds, seen] = [0, 0];

  yarn.round = async (change = () => {}) => {
    change();
    await until(() => countRounds() > rounds || yarn.child.exitCode !== null);

    const lines = project.exists(`../runs.log`) ? project.read(`../runs.log`).match(/.+/g) : [];
    const fresh = lines.slice(seen);

    [rounds, seen] = [countRounds(), lines.length];
    return fresh;
  };

  return yarn;
}

const logging = (name, code) => `fs.appendFileSync('../../../runs.log', '${name}\\n'); ${code}`;

test(`only the steps whose inputs changed run again, through a failure and an edited manifest`, async () => {
  const puppets = await Puppets.start();

  const project = await makeMonorepo({
    lib: {code: logging(`lib`, `if (read('src/a.txt') === 'bad') process.exit(1); out(read('src/a.txt') + read('../../shared.txt'))`)},
    app: {
      code: logging(`app`, `out(read('../lib/dist/out.txt'))`),
      meta: {...DIST, dependsOn: [`^build`]},
      fields: {dependencies: on(`lib`), scripts: {serve: puppets.command(`serve`)}, scriptsMeta: {serve: {persistent: true, dependsOn: [`build`]}}},
    },
    plain: {code: logging(`plain`, ``), meta: {description: `Not cached`}},
  });

  project.commitAll();

  const yarn = watch(project, `app#serve plain#build`);
  const edit = (file, content) => yarn.round(() => project.write(file, content));

  expect((await yarn.round()).sort()).toEqual([`app`, `lib`, `plain`]);
  const first = await puppets.next(`serve`);

  expect(await edit(`packages/plain/src/a.txt`, `b`)).toEqual([`plain`]);
  expect(await edit(`packages/lib/src/same.txt`, ``)).toEqual([`lib`]);
  expect(await edit(`packages/lib/src/a.txt`, `bad`)).toEqual([`lib`]);
  expect(first.isRunning).toBe(true);

  expect(await edit(`packages/lib/src/a.txt`, `good`)).toEqual([`lib`, `app`]);
  await puppets.next(`serve`);
  expect(first.isRunning).toBe(false);

  expect(await edit(`shared.txt`, `seen`)).toEqual([`lib`, `app`]);
  await puppets.next(`serve`);

  const manifest = project.read(`packages/plain/package.json`);
  expect(await edit(`packages/plain/package.json`, `{`)).toEqual([]);
  expect(await edit(`packages/plain/package.json`, manifest.replace(`node build.js`, `node build.js && node build.js`))).toEqual([`plain`, `plain`]);

  yarn.child.kill(`SIGTERM`);
  expect((await yarn.result).code).toBe(143);
  expect(puppets.all.filter(({isRunning}) => isRunning)).toEqual([]);
}, 300_000);

test(`a switch to a branch with other workspaces and packages is planned anew, and an install retries what has failed`, async () => {
  const project = await makeMonorepo({lib: {code: `out(read('src/a.txt'))`}}, {settings: {nodeLinker: `node-modules`}});
  const readOutput = name => project.exists(`packages/${name}/dist/out.txt`) && project.read(`packages/${name}/dist/out.txt`);

  project.commitAll();
  git(project, `checkout`, `-b`, `feature`);

  const fields = {scripts: {build: `node build.js`}, scriptsMeta: {build: DIST}, dependencies: {greeter: `1.0.0`}};

  project.write(`packages/added/package.json`, {name: `added`, ...fields});
  project.write(`packages/added/build.js`, `${PREAMBLE}out(require('greeter/package.json').version)`);
  project.write(`packages/lib/src/a.txt`, `feature`);

  await project.output(`install --mode=update-lockfile`);
  git(project, `add`, `.`);
  git(project, `commit`, `-m`, `Add a workspace`);
  git(project, `checkout`, `-`);

  const yarn = watch(project, `-A build --continue`);
  await yarn.round();

  git(project, `checkout`, `feature`);
  await yarn.printed(/Cannot find module 'greeter[^]*Watching for changes/);
  await until(() => readOutput(`lib`) === `feature`);

  await project.output(`install`);
  await until(() => readOutput(`added`) === `1.0.0`);

  git(project, `checkout`, `-`);
  await until(() => readOutput(`lib`) === `a`);

  yarn.child.kill(`SIGTERM`);
  expect((await yarn.result).code).toBe(143);
}, 300_000);

test(`a service restarts when its sources change, and a step that keeps changing its own inputs doesn't loop`, async () => {
  const puppets = await Puppets.start();

  const project = await makeMonorepo({
    api: {fields: {backgroundScripts: {server: {command: puppets.command(`server`)}}}},
    web: {command: puppets.command(`web`), meta: {persistent: true, services: [`api#server`]}},
    noisy: {code: `fs.writeFileSync('stamp.txt', String(Math.random()))`, meta: {description: `Not cached`}},
  });

  const yarn = watch(project, `web#build noisy#build`);
  const [server] = await puppets.nextOf(`server`, `web`);

  await yarn.printed(`Not running noisy#build again, though packages/noisy/stamp.txt changed`);

  project.write(`packages/api/src/a.txt`, `b`);
  await puppets.nextOf(`server`, `web`);
  expect(server.isRunning).toBe(false);

  yarn.child.kill(`SIGTERM`);
  await yarn.result;
});

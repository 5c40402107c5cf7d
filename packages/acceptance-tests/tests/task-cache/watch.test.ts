import {on, Puppets, until} from '../rig';

import {DIST, git, makeMonorepo} from './setUp';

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

test(`only the steps whose inputs changed run again, through a failure, an edited manifest and a switch of branches`, async () => {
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

  await yarn.round(() => git(project, `stash`, `--include-untracked`));
  await until(() => project.exists(`packages/app/dist/out.txt`) && project.read(`packages/app/dist/out.txt`) === `anone`);

  yarn.child.kill(`SIGTERM`);
  expect((await yarn.result).code).toBe(143);
  expect(puppets.all.filter(({isRunning}) => isRunning)).toEqual([]);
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

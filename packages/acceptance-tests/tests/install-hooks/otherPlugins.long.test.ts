import {makeFolder, makeProject} from '../rig';

import {checkOut, MISS} from './setUp';

const PIN_PLUGIN = `module.exports = {name: 'pin', factory: require => ({hooks: {
  reduceDependency: async (dependency, project, parent) => dependency.name === 'greeter' && parent.name === 'root'
    ? require('@yarnpkg/core').structUtils.makeDescriptor(dependency, 'npm:' + process.env.PINNED)
    : dependency,
}})};`;

test.each([
  [`changes the lockfile`, []],
  [`picks another version that is in the lockfile`, [`1.0.0`, `2.0.0`]],
])(`there is no hit when another plugin %s`, async (_, versions) => {
  const project = await makeProject({dependencies: {greeter: `*`}}, {
    install: false,
    bundles: [`install-hooks`],
    plugins: [`./pin.cjs`],
    settings: {nodeLinker: `node-modules`, installCache: makeFolder()},
    workspaces: Object.fromEntries(versions.map((greeter, index) => [`user-${index}`, {dependencies: {greeter}}])),
    files: {'pin.cjs': PIN_PLUGIN},
  });

  expect(await project.output(`install`, {env: {PINNED: `1.0.0`}})).toMatch(MISS);

  const checkout = checkOut(project);
  expect(await checkout.output(`install`, {env: {PINNED: `2.0.0`}})).toMatch(MISS);
  expect(checkout.read(`node_modules/greeter/package.json`)).toContain(`"2.0.0"`);
});

const PARTIAL_PLUGIN = `module.exports = {name: 'partial', factory: require => {
  const {Cache, Configuration, Project} = require('@yarnpkg/core');

  return {commands: [class extends require('@yarnpkg/cli').BaseCommand {
    static paths = [['partial']];

    async execute() {
      const configuration = await Configuration.find(this.context.cwd, this.context.plugins);
      const {project} = await Project.find(configuration, this.context.cwd);

      project.topLevelWorkspace.manifest.devDependencies.clear();
      return await project.installWithNewReport({stdout: this.context.stdout}, {cache: await Cache.find(configuration), persistProject: false});
    }
  }]};
}};`;

test(`a command that is unknown neither saves nor restores, and one that comes through --cwd is known`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}, devDependencies: {'greeter-user': `1.0.0`}}, {
    install: false,
    bundles: [`install-hooks`],
    plugins: [`./partial.cjs`],
    settings: {nodeLinker: `node-modules`, installCache: makeFolder()},
    files: {'partial.cjs': PARTIAL_PLUGIN},
  });

  const run = async args => {
    const checkout = checkOut(project);
    const output = await (args[0] === `partial` ? checkout.output(args) : checkout.output([`--cwd`, checkout.root, ...args], {cwd: `..`}));

    return [output.match(/Install cache[^:]*/g), checkout.exists(`node_modules/greeter-user`)];
  };

  await project.output(`install --mode=update-lockfile`);

  expect(await run([`partial`])).toEqual([[`Install cache not used`], false]);
  expect(await run([`workspaces`, `focus`, `--production`])).toEqual([[`Install cache miss`], false]);
  expect(await run([`install`])).toEqual([[`Install cache miss`], true]);
  expect(await run([`partial`])).toEqual([[`Install cache not used`], false]);
});

// What an install is asked for, also where Yarn loads the project's plugins after the command has begun.
import {makeProject, YARNS} from '../rig';

import {listReasons} from './setUp';

const OUTSIDE = {cwd: `..`};

/** Its command installs the project without the dependencies that it names, and tells nobody. */
const PARTIAL_PLUGIN = `module.exports = {name: 'partial', factory: require => ({commands: [class extends require('@yarnpkg/cli').BaseCommand {
  static paths = [['install-without']];
  names = require('clipanion').Option.Rest();

  async execute() {
    const {Cache, Configuration, Project, structUtils} = require('@yarnpkg/core');
    const configuration = await Configuration.find(this.context.cwd, this.context.plugins);
    const {project, workspace} = await Project.find(configuration, this.context.cwd);

    for (const name of this.names)
      workspace.manifest.dependencies.delete(structUtils.parseIdent(name).identHash);

    return await project.installWithNewReport({stdout: this.context.stdout}, {cache: await Cache.find(configuration), persistProject: false});
  }
}]})};`;

test.each(YARNS)(`the stamp, the guard and the hooks know a command from outside the project, on Yarn %s`, async yarn => {
  const manifest = {scripts: {hello: `greet`}, dependencies: {greeter: `1.0.0`}, devDependencies: {'greeter-user': `1.0.0`}};
  const project = await makeProject(manifest, {yarn, settings: {nodeLinker: `node-modules`, verifyDepsBeforeRun: `error`}});

  project.editSettings({preFetchScript: `echo "pre $SKEIN_TRIGGER" >> log`, postInstallScript: `echo "post $SKEIN_TRIGGER" >> log`});

  await project.output(`--cwd project workspaces focus --production`, OUTSIDE);
  expect([project.read(`log`), await listReasons(project)]).toEqual([`pre focus\npost focus\n`, []]);

  project.editManifest({dependencies: {greeter: `2.0.0`}});
  expect(await project.yarn(`--cwd=project hello`, OUTSIDE)).toEqual({code: 1, stdout: ``, stderr: expect.stringContaining(`needs an install`)});

  project.editSettings({verifyDepsBeforeRun: `install`});
  expect(await project.output(`./project hello`, OUTSIDE)).toBe(`hello from greeter 2\n`);
  expect(project.exists(`node_modules/greeter-user`)).toBe(false);
});

test(`from outside, a script runs before the install, and the pre-fetch hook can stop a command or change its settings`, async () => {
  const project = await makeProject({scripts: {hello: `echo hello`}}, {install: false, settings: {preFetchScript: `exit 3`}});

  expect(await project.output(`--cwd project hello`, OUTSIDE)).toBe(`hello\n`);

  const failed = await project.yarn(`add greeter --cwd project`, OUTSIDE);
  expect([failed.code, failed.stdout.includes(`Error`), project.registry.requests]).toEqual([1, false, []]);

  expect(await project.output(`--cwd project dlx -q -p greeter greet`, OUTSIDE)).toBe(`hello from greeter 2\n`);

  project.editSettings({preFetchScript: `yarn config set nodeLinker node-modules`});
  await project.output(`--cwd project add greeter`, OUTSIDE);
  expect([project.exists(`node_modules/greeter`), await listReasons(project)]).toEqual([true, []]);
});

test(`the guard works from inside another project that has other plugins of Skein's`, async () => {
  const outer = await makeProject({}, {bundles: [`run-before-install`], install: false});
  const project = await makeProject({scripts: {hello: `echo hello`}}, {bundles: [`needs-install`], install: false, settings: {verifyDepsBeforeRun: `error`}});

  expect(await outer.yarn([`--cwd`, project.root, `hello`])).toEqual({code: 1, stdout: ``, stderr: expect.stringContaining(`needs an install`)});
});

test(`another plugin's install isn't taken for a full one, and is judged by the tree that it leaves`, async () => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}}, {plugins: [`./partial.cjs`], files: {'partial.cjs': PARTIAL_PLUGIN}});

  await project.output(`install-without greeter`);
  expect(await listReasons(project)).toEqual([`greeter@npm:1.0.0 is in yarn.lock, but isn't installed`]);

  await project.output(`install-without`);
  expect(await listReasons(project)).toEqual([]);
});

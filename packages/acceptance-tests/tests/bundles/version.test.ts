import {makeProject} from '../rig';

import {VERSION} from './installer';

test(`a bundle with no commands of its own tells its version, and gives way to a script named skein`, async () => {
  const project = await makeProject({scripts: {skein: `echo mine`}}, {bundles: [`fast-run`]});

  expect(await Promise.all([`skein --version`, `skein`].map(args => project.output(args)))).toEqual([`mine --version\n`, `mine\n`]);

  project.editManifest({scripts: {}});

  expect(await Promise.all([`skein --version`, `skein --version x`, `skein version`].map(args => project.yarn(args)))).toEqual([
    {code: 0, stdout: `@yarnpkg/plugin-skein-fast-run ${VERSION}: fast-run\n`, stderr: ``},
    {code: 1, stdout: ``, stderr: `Error: "yarn skein --version" takes no arguments, but got "x".\n`},
    {code: 1, stdout: ``, stderr: expect.stringContaining(`"yarn skein" only takes --version.`)},
  ]);
});

test(`the version is told in a project with a broken package.json and an unknown setting`, async () => {
  const project = await makeProject({}, {install: false, settings: {fromALaterSkein: true}, files: {'package.json': `{`}});

  expect(await project.output(`skein --version`)).toContain(`@yarnpkg/plugin-skein ${VERSION}: background-scripts, `);
});

// A later Yarn may rename what a seam wraps. These are made from today's, by renaming it everywhere.
import fs from 'fs';
import path from 'path';

import {makeFolder, makeProject} from '../rig';

test.each([
  [`activatePlugin`, `its plugins are off`],
  [`exportTo`, `tasks and imported scripts are off`],
  [`validateAndExecute`, `it does nothing before scripts and installs`],
  [`restoreInstallState`, `scripts only run after an install`],
  [`linkEverything`, `it takes no part in installs`],
  [`preparePackage`, `peer dependencies are resolved as in stock Yarn`],
  [`setupWorkspaces`, `focused installs and foreach only see what package.json lists`],
  [`locateNodeModules`, `each install may warn about the links of the types view`],
  [`binariesOnly`, `that command runs at its usual speed`],
  [`registrations`, `it reads command lines at the usual speed`],
  [`NodeModulesLinker`, `nohoist is off`],
])(`a Yarn without %s still installs and runs scripts, and Skein says once what is lost`, async (name, consequence) => {
  const project = await makeProject({dependencies: {greeter: `1.0.0`}, scripts: {hello: `greet`}}, {install: false});

  const release = path.join(makeFolder(), `yarn.cjs`);
  fs.writeFileSync(release, fs.readFileSync(project.release, `utf8`).replaceAll(name, `renamedMember`));
  project.release = release;

  const {code, stderr} = await project.yarn(`install`);

  expect([code, stderr.split(`\n`).filter(line => line.endsWith(`, so ${consequence}.`))]).toEqual([0, [expect.stringMatching(/^Skein: this version of Yarn has no /)]]);
  expect(await project.output(`hello`)).toBe(`hello from greeter 1\n`);
});

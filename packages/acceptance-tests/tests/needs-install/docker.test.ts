// The commonest flows. The long tests have the rest, under each linker.
import {as, beginStage, copyInto, makeApp} from './docker';
import {listReasons} from './setUp';

test(`with the guard on, a production node_modules that is copied alone starts as it is, beside the host's stamp too`, async () => {
  const project = await makeApp({verifyDepsBeforeRun: `install`});

  await project.output(`install`, as(project, `mips`));
  const host = project.copy();

  await project.output(`workspaces focus --production`);
  copyInto(project, beginStage(project), `node_modules`);
  expect(await project.yarn(`start`)).toEqual({code: 0, stdout: `${process.arch}\n`, stderr: ``});

  copyInto(project, host, `.yarn`);
  expect([await listReasons(project), project.exists(`node_modules/greeter`)]).toEqual([[], false]);
});

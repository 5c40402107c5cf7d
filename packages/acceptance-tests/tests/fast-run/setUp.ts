import fs from 'fs';
import path from 'path';

import {makeProject} from '../rig';

/** Prints which Yarn has started it: its parent's pid. */
export const WHO = `node -p process.ppid`;

export function getPrivateFolder(project) {
  return path.join(project.env.YARN_GLOBAL_FOLDER, `skein/fast-run`);
}

export function listPrivateFiles(project, pattern = /./) {
  const folder = getPrivateFolder(project);
  return (fs.existsSync(folder) ? fs.readdirSync(folder) : []).filter(name => pattern.test(name)).map(name => path.join(folder, name));
}

/** An installed project that has run a script, and so has its index. */
export async function makeIndexedProject(manifest, options) {
  const project = await makeProject(manifest, options);

  await project.output(`exec true`);
  expect(listPrivateFiles(project, /\.json$/)).toHaveLength(1);

  return project;
}

/** For each line that `WHO` has printed, whether that Yarn is the one that the test started. */
export async function listInside(project, args, options) {
  const run = project.start(args, options);
  const {code, stdout, stderr} = await run.result;

  expect({code, stderr}).toMatchObject({code: 0});
  return [...stdout.matchAll(/^(?:\[.*\]:? +)?(\d+)$/gm)].map(([, pid]) => Number(pid) === run.child.pid);
}

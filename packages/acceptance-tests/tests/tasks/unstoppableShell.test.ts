import fs from 'fs';
import path from 'path';

import {makeFolder, makeProject, Puppets} from '../rig';

const WARNING = `Skein: this version of Yarn has no shell that can be stopped`;

async function stopScript(editRelease) {
  const puppets = await Puppets.start();
  const project = await makeProject({scripts: {a: `${puppets.scripts(`a`).a} ; echo late > late`}}, {yarn: `4.18.1`});

  const release = path.join(makeFolder(), `yarn.cjs`);
  fs.writeFileSync(release, editRelease(fs.readFileSync(project.release, `utf8`)));
  project.release = release;

  const run = project.start(`tasks run a`);
  await puppets.next(`a`);
  run.child.kill(`SIGTERM`);

  const {stderr} = await run.result;
  return {hasGoneOn: project.exists(`late`), hasWarned: stderr.includes(WARNING)};
}

test(`Skein warns if, and only if, Yarn's shell goes on after a script was stopped`, async () => {
  const makeNumber = source => source.replace(/\((\w)!==null\?\1:129\)/, `(typeof $1==="number"?$1:129)`);

  expect(await stopScript(source => source)).toEqual({hasGoneOn: false, hasWarned: false});
  expect(await stopScript(makeNumber)).toEqual({hasGoneOn: true, hasWarned: true});
});

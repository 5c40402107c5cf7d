import fs from 'fs';
import path from 'path';

import {makeFolder} from '../rig';

import {listCopies, makeMonorepo, setPatterns} from './setUp';

const {packageManager} = JSON.parse(fs.readFileSync(path.join(__dirname, `../../../../package.json`), `utf8`));

const NEWEST_TESTED = packageManager.replace(/^yarn@/, ``);
const NEXT = NEWEST_TESTED.replace(/\d+$/, patch => `${Number(patch) + 1}`);

const WARNING = `Nohoist links this project with the node-modules linker of Yarn ${NEWEST_TESTED}, which is older than this Yarn (${NEXT}).`;

test(`on a Yarn newer than the newest tested one, a project with patterns is warned of the older linker`, async () => {
  const project = await makeMonorepo([`**/native`], {app: [`native@1`]}, {yarn: NEWEST_TESTED, install: false});
  expect(await project.output(`install`)).not.toContain(`linker`);

  const release = path.join(makeFolder(), `yarn.cjs`);
  fs.writeFileSync(release, fs.readFileSync(project.release, `utf8`).replaceAll(`"${NEWEST_TESTED}"`, `"${NEXT}"`));
  project.release = release;

  expect((await project.output(`install`)).split(WARNING)).toHaveLength(2);
  expect(listCopies(project)).toEqual([`app/native@1`, `leaf@1`]);

  setPatterns(project, []);
  expect(await project.output(`install`)).not.toContain(`linker`);
});

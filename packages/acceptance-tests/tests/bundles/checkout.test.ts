import fs from 'fs';
import path from 'path';

import {getBundle, makeProject, ROOT} from '../rig';

const LOADER = `.yarn/plugins/skein.cjs`;

test(`this checkout's loader gives tasks, and no build can keep it from making a new one`, async () => {
  const project = await makeProject({scripts: {build: `cp good.js dist/plugin-skein.js`}, tasks: {hello: `echo hello`}}, {bundles: [], plugins: [LOADER], files: {
    [LOADER]: fs.readFileSync(path.join(ROOT, LOADER), `utf8`),
    'good.js': fs.readFileSync(getBundle(`tasks`), `utf8`),
  }});

  expect(await project.yarn(`hello`)).toMatchObject({code: 1, stderr: `Skein isn't loaded, so there are no tasks: it hasn't been built. Run "yarn build".\n`});

  for (const broken of [`module.exports = {`, `module.exports = {factory: () => ({hooks: {setupScriptEnvironment() { throw new Error(); }}})};`]) {
    project.write(`dist/plugin-skein.js`, broken);

    await project.output(`build`);
    expect(await project.output(`hello`)).toContain(`hello`);
  }
});

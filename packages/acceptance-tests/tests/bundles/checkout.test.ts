import fs from 'fs';
import path from 'path';

import {getBundle, makeProject, parseLines, ROOT} from '../rig';

const LOADER = `.yarn/plugins/skein.cjs`;

test(`this checkout's own install warns of nothing`, async () => {
  const manifests = [`package.json`, ...fs.readdirSync(path.join(ROOT, `packages`)).map(name => `packages/${name}/package.json`)];
  const files = Object.fromEntries([...manifests, `yarn.lock`].map(file => [file, fs.readFileSync(path.join(ROOT, file), `utf8`)]));

  const [, yarn] = JSON.parse(files[`package.json`]).packageManager.split(`@`);
  const project = await makeProject({}, {yarn, files, bundles: [], install: false});

  // In this mode Yarn checks the peers, but fetches nothing that the lockfile has.
  const messages = parseLines(await project.output(`install --mode=update-lockfile --json`));
  const warnings = messages.filter(({type}) => type !== `info`).map(({data}) => data);

  expect(warnings).toEqual([`Skipped due to mode=update-lockfile`, expect.stringContaining(`Done with warnings`)]);
  expect(project.read(`yarn.lock`) === files[`yarn.lock`]).toBe(true);
});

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

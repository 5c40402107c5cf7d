import fs from 'fs';
import path from 'path';

import {makeProject, parseLines, ROOT} from '../rig';

test(`the first install of this repository warns of nothing`, async () => {
  const manifests = [`package.json`, ...fs.readdirSync(path.join(ROOT, `packages`)).map(name => `packages/${name}/package.json`)];
  const files = Object.fromEntries([...manifests, `yarn.lock`].map(file => [file, fs.readFileSync(path.join(ROOT, file), `utf8`)]));

  const [, yarn] = JSON.parse(files[`package.json`]).packageManager.split(`@`);
  const project = await makeProject({}, {yarn, files, bundles: [], install: false, realRegistry: true, settings: {nodeLinker: `node-modules`}});

  // The bootstrap has put these packages into Yarn's usual cache.
  const messages = parseLines(await project.output(`install --immutable --json`, {env: {YARN_GLOBAL_FOLDER: undefined}}));

  expect(messages.filter(({type}) => type !== `info`).map(({data}) => data)).toEqual([]);
}, 300_000);

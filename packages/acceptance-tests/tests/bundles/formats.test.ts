// What users have stored must open in every later release. These are written out here, and not by today's code.
import {createHash} from 'crypto';
import fs from 'fs';
import * as tar from 'tar';

import {makeFolder, makeProject} from '../rig';

const sha256 = text => createHash(`sha256`).update(text).digest(`hex`);

test(`a stamp of version 1 is read`, async () => {
  const project = await makeProject({}, {bundles: [`needs-install`], install: false, files: {'.pnp.cjs': `tree`, 'yarn.lock': `lockfile`, 'a.patch': `patch`}});

  project.write(`.yarn/needs-install/stamp.json`, {
    version: 1,
    id: `id`,
    skipBuild: false,
    recipe: {linker: `pnp`, settings: {pnpMode: `strict`}, fields: [], sources: [{path: `a.patch`, kind: `patch`, dependency: `a`}], focus: null},
    snapshot: {
      lockfile: sha256(`lockfile`),
      settings: {},
      sources: {'patch:a.patch': sha256(`patch`)},
      workspaces: {'.': {version: null, isModule: false, fields: {name: `root`}}},
      shortcuts: {manifests: ``, parsedFiles: {}},
    },
    outcome: {
      layout: {linker: `pnp`, installState: `.yarn/install-state.gz`, pnpmStore: `node_modules/.store`},
      tree: sha256(`tree`),
      treeStats: null,
      outputs: [],
      foreignDates: {},
      root: null,
      platform: null,
      abi: null,
    },
  });

  expect(await project.yarn(`needs-install`)).toEqual({code: 0, stdout: ``, stderr: ``});
  expect((await project.yarn(`needs-install`, {env: {YARN_PNP_MODE: `loose`}})).stderr).toContain(`pnpMode changed`);
});

test(`an archive of version 1 is found under its key, and restored`, async () => {
  const key = `1a68c07a35a482ce3d4660d18bd569927fea0dcf4d94147ce36b18e0b139bde6`;
  const [cache, parts] = [makeFolder(), makeFolder()];

  const project = await makeProject({dependencies: {greeter: `1.0.0`}, dependenciesMeta: {greeter: {unplugged: true}}}, {yarn: `4.18.1`, install: false, settings: {installCache: cache}, files: {
    'machine.cjs': `for (const [object, key, value] of [[process, 'platform', 'freebsd'], [process, 'arch', 'x64'], [process.versions, 'modules', '115']]) Object.defineProperty(object, key, {value});`,
  }});

  project.env.NODE_OPTIONS = `-r ./machine.cjs`;
  await project.output(`install --mode=update-lockfile`);
  project.write(`yarn.lock`, project.read(`yarn.lock`).replace(/ {2}checksum: .*\n/, ``));

  expect(await project.output(`install-cache key`)).toBe(`${key}\n`);

  const unplugged = `greeter-npm-1.0.0-36fbf6edae/node_modules/greeter`;

  fs.mkdirSync(`${parts}/tree-.yarn%2Funplugged/${unplugged}`, {recursive: true});
  fs.writeFileSync(`${parts}/tree-.yarn%2Funplugged/${unplugged}/built.txt`, `built`);
  fs.writeFileSync(`${parts}/index.json`, JSON.stringify({version: 1, key, root: `/elsewhere`, builds: {}, entries: 5}));
  tar.create({sync: true, gzip: true, cwd: parts, file: `${cache}/${key}.tgz`}, [`index.json`, `tree-.yarn%2Funplugged`]);

  expect([await project.output(`install`), project.read(`.yarn/unplugged/${unplugged}/built.txt`)]).toEqual([expect.stringContaining(`Install cache hit`), `built`]);
});

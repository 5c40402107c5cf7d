import {makeFolder, makeProject} from '../rig';

import {checkOut, HIT, listRebuilt, makeBuildingProject, MISS, withScript} from './setUp';

const findTrustLine = output => /Builds reused on trust: (.*)/.exec(output)?.[1];

test(`a build that downloads runs again, and one that uses what can't be compared is named at the save and at the hit`, async () => {
  const project = await makeBuildingProject([
    withScript(`downloader`, `require('http').get(process.env.DOWNLOAD_URL, response => response.pipe(fs.createWriteStream('out')))`),
    withScript(`copier`, `fs.writeFileSync('out', String({...process.env}.FLAVOUR))`),
    withScript(`asker`, `require('os').cpus()`),
    withScript(`checker`, `require('child_process').spawnSync('git', ['--version'])`),
    withScript(`packer`, `fs.writeFileSync('out.gz', require('zlib').gzipSync(__dirname))`),
    withScript(`encoder`, `fs.writeFileSync('out', Buffer.from('a' + __filename).toString('base64'))`),
    withScript(`pure`, `require('child_process').execFileSync(process.execPath, ['-e', '0'])`),
  ]);

  project.env.DOWNLOAD_URL = `${project.registry.url}/greeter`;

  const miss = await project.output(`install`);
  const hit = await checkOut(project).output(`install`);

  expect([miss, hit]).toEqual([expect.stringMatching(MISS), expect.stringMatching(HIT)]);
  expect(listRebuilt(hit)).toEqual({
    downloader: `it connects to ${new URL(project.registry.url).hostname}`,
    encoder: `its output holds the old path of the project`,
  });

  const trusted = [
    `asker (what os.cpus tells)`,
    `checker (what "git --version" does)`,
    `copier (the variables in its copy of process.env)`,
    `packer (that compressed output such as out.gz holds no path)`,
  ].join(`, `);

  expect([miss, hit].map(findTrustLine)).toEqual([trusted, trusted]);
});

test(`an install that throws says that nothing was saved`, async () => {
  const project = await makeProject({dependencies: {greeter: `9.9.9`}}, {
    bundles: [`install-hooks`],
    install: false,
    settings: {installCache: makeFolder()},
  });

  expect(await project.yarn(`install`)).toMatchObject({code: 1, stdout: expect.stringContaining(`nothing saved, as the install has failed`)});
});

test(`with install-hooks alone, a change to installInputs is a miss, and the builds from before it aren't saved`, async () => {
  const project = await makeBuildingProject([withScript(`copier`, `fs.writeFileSync('out', {...process.env}.FLAVOUR)`)], {
    settings: {installInputs: {env: [`FLAVOUR`]}},
  });

  project.env.FLAVOUR = `sweet`;
  expect(await project.output(`install`)).toMatch(MISS);

  project.env.FLAVOUR = `sour`;
  project.editManifest({dependencies: {copier: `1.0.0`, greeter: `1.0.0`}});
  expect(await project.output(`install`)).toContain(`nothing saved, as the tree was there before`);

  project.editManifest({dependencies: {copier: `1.0.0`}});
  await project.output(`install --mode=update-lockfile`);

  const checkout = checkOut(project);
  expect([await checkout.output(`install`), checkout.read(`node_modules/copier/out`)]).toEqual([expect.stringMatching(MISS), `sour`]);
});

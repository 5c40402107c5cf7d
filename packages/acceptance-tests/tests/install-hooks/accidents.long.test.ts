import fs from 'fs';

import {LINKERS, readFiles} from '../rig';

import {checkOut, HIT, LOCAL, makeCachedProject, MISS, observe, onMove, preload} from './setUp';

test(`a save that is killed leaves nothing to restore from`, async () => {
  const project = await makeCachedProject(`node-modules`);

  const killed = await project.yarn(`install`, preload(`const {createWriteStream} = fs;
    fs.createWriteStream = (file, options) => Object.assign(createWriteStream(file, options), file.endsWith('.partial') && {
      write(chunk) { fs.writeFileSync(file, chunk.subarray(0, 100)); die(); },
    });`));

  expect([killed.code, fs.readdirSync(project.cache).filter(name => name !== `.gitignore`)]).toEqual([`SIGKILL`, [expect.stringMatching(/\.partial$/)]]);

  const output = await checkOut(project).output(`install`);
  expect([output, output.includes(`warnings`)]).toEqual([expect.stringMatching(MISS), false]);
  expect(await checkOut(project).output(`install`)).toMatch(HIT);
});

test.each(LINKERS)(`a %s restore that is killed leaves the project stale, and an install without the cache repairs it`, async linker => {
  const project = await makeCachedProject(linker);
  await project.output(`install`);

  const checkout = checkOut(project);
  expect((await checkout.yarn(`install`, onMove(`if (count === 2) die();`))).code).toBe(`SIGKILL`);
  expect((await checkout.yarn(`needs-install`)).code).toBe(1);

  expect((await observe(checkout, `install`, {env: {YARN_INSTALL_CACHE: ``}})).builds).toEqual([`a`, `built`, `peered`]);
  expect(await checkout.output(`needs-install --deep`, {env: {YARN_INSTALL_CACHE: ``}})).toBe(``);
  expect(await checkout.output(`greet`, {cwd: `packages/a`})).toBe(`hello from greeter 2\n`);
});

test.each(LINKERS)(`a %s tree is restored whole onto another device`, async linker => {
  const project = await makeCachedProject(linker);
  await project.output(`install`);

  const checkout = checkOut(project);
  expect(await observe(checkout, `install`, onMove(`throw Object.assign(new Error('another device'), {code: 'EXDEV'});`))).toEqual({output: expect.stringMatching(HIT), builds: [`a`], requests: []});

  expect(readFiles(checkout.root, LOCAL)).toEqual(readFiles(project.root, LOCAL));
});

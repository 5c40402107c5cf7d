import {LINKERS, YARN_RELEASES} from '../rig';

import {runTogether, shufflePlugins} from './together';

const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);

describe.each(Object.keys(YARN_RELEASES).map((yarn, index) => [yarn, index]))(`Yarn %s`, (yarn, index) => {
  test.each(LINKERS)(`the all-in-one bundle serves the whole project under %s`, async linker => {
    await runTogether({yarn, linker, bundles: [`skein`]});
  });

  test.each(LINKERS.map((linker, offset) => [linker, shufflePlugins(SEED * 100 + index * 10 + offset)]))(`the single bundles serve it under %s in the order %j`, async (linker, bundles) => {
    expect(bundles).toHaveLength(12);
    await runTogether({yarn, linker, bundles});
  });
});

const toWindows = (text, file) => `\uFEFF${file.endsWith(`.json`) ? text.replace(/^ +/gm, spaces => `\t`.repeat(spaces.length / 2)) : text}`.replaceAll(`\n`, `\r\n`);

test.each(LINKERS)(`a byte-order mark, CRLF, tabs and odd names make no difference under %s`, async linker => {
  const {origin} = await runTogether({linker, bundles: [`skein`], style: {folder: `it's a "b" $HOME é`, script: `vérifier`, save: toWindows}});

  // Yarn itself drops the mark when it installs.
  expect(origin.read(`packages/lib/package.json`)).toMatch(/^\uFEFF?\{\r\n\t"name"[^]*"strict:\^1\.0\.0"/);
});

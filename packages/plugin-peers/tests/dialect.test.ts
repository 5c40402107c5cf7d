import {SkeinError} from '@yarn-skein/core/errors';
import {addManifestDialect} from '@yarn-skein/core/seams/manifestDialect';
import {Manifest, structUtils} from '@yarnpkg/core';

import {makeRandom} from '../../acceptance-tests/tests/rig/random';
import {dialect} from '../sources/manifest/dialect';
import {makeImplicit} from '../sources/manifest/implicit';
import {moveFlagsToMeta} from '../sources/manifest/standardize';
import {validateManifest} from '../sources/manifest/validateManifest';
import {Rules} from '../sources/policy/Rules';

addManifestDialect(`peers`, dialect);

const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);
const NAMES = [`@s/a`, `b`, `c-*`, `constructor`, `é`];

const load = raw => Manifest.fromText(JSON.stringify(raw));
const save = manifest => JSON.parse(JSON.stringify(manifest.exportTo({})));
const getMeaning = ({peerDependencies, peerDependenciesMeta}) => [peerDependencies, new Map([...peerDependenciesMeta].sort())];

function makeValid({chance, pick}) {
  const some = () => NAMES.filter(() => chance(50));
  const map = getValue => Object.fromEntries(some().map(name => [name, getValue()]));

  const fields = {
    peerDependencies: map(() => `${pick([``, `optional:`, `strict:`, `||`, ` || `])}${pick([`^1`, `1 || 2`, `workspace:^`, ``])}`),
    peerDependenciesMeta: map(() => pick([{optional: true}, {optional: false}, {autoInstall: true}, {env: `dev`, optional: true}, {strict: false}])),
    optionalPeerDependencies: some(),
    strictPeers: some(),
  };

  return Object.fromEntries(Object.entries(fields).filter(([, value]) => Object.keys(value).length > 0 && chance(70)));
}

function makeJunk(random, keys, depth = 0) {
  const {below, pick} = random;
  const children = () => Array.from({length: below(3)}, () => makeJunk(random, keys, depth + 1));

  return depth < 3 && random.chance(55)
    ? pick([children, () => Object.fromEntries(children().map(child => [pick(keys), child]))])()
    : pick([null, true, 7, ``, `dev`, `^1`, `optional:`, `strict:x`, `a>b`, `!`, `a@x>b`, `@`, `__proto__`]);
}

function getOutcome(parse) {
  try {
    parse();
    return `accepted`;
  } catch (error) {
    return error instanceof SkeinError && error.message.startsWith(`file, `) ? `explained` : error.stack;
  }
}

test(`a manifest is written as it was read, and means the same once migrated`, () => {
  const random = makeRandom(SEED);

  for (let round = 0; round < 2000; round++) {
    const raw = makeValid(random);
    const manifest = load(raw);

    expect([manifest.errors, save(manifest)]).toEqual([[], raw]);

    moveFlagsToMeta(raw);
    expect(getMeaning(load(raw))).toEqual(getMeaning(manifest));
  }
});

test(`random JSON in any field is accepted or explained`, () => {
  const random = makeRandom(SEED);
  const junk = (...keys) => makeJunk(random, [...keys, `a`, `a>b`, `@s/a`, `constructor`]);

  const outcomes = Array.from({length: 2000}, () => [
    getOutcome(() => new Rules(`file`, junk(`ignoreMissing`, `allowAny`, `allowedVersions`))),
    getOutcome(() => {
      const field = random.pick([`peerDependencies`, `peerDependenciesMeta`, `optionalPeerDependencies`, `strictPeers`, `virtualDependencies`]);
      const manifest = load({[field]: junk(`env`, `autoInstall`, `strict`, `strikt`)});

      save(manifest);
      validateManifest(`file`, manifest);
    }),
  ]);

  expect(new Set(outcomes.flat())).toEqual(new Set([`accepted`, `explained`]));
});

test(`a link that only serves the workspace graph isn't written`, () => {
  const manifest = load({dependencies: {a: `^1`}});
  const link = makeImplicit(structUtils.parseDescriptor(`b@workspace:*`));

  manifest.dependencies.set(link.identHash, link);
  manifest.devDependencies.set(link.identHash, link);

  expect(save(manifest)).toEqual({dependencies: {a: `^1`}});
});

test(`a pattern beyond the limit is refused`, () => {
  const pattern = `*a`.repeat(300);

  expect(() => new Rules(`file`, {allowAny: [pattern]})).toThrow(`limit of 500 characters`);
  expect(() => validateManifest(`file`, load({peerDependencies: {[pattern]: `*`}}))).toThrow(`limit of 500 characters`);
});

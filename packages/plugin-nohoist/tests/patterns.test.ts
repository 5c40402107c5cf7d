import micromatch from 'micromatch';

import {makeRandom} from '../../acceptance-tests/tests/rig/random';
import {buildGraph} from '../sources/layout/graph';
import {getSource} from '../sources/layout/nodeModulesTree';
import {explainUnmatched} from '../sources/patterns/explainUnmatched';
import {compileGlob} from '../sources/patterns/glob';
import {Matcher} from '../sources/patterns/Matcher';
import {readRules} from '../sources/patterns/rules';

import {resolveInMemory} from './resolveInMemory';

function isMatch(chain, pattern) {
  return chain.reduce((positions, name) => positions.flatMap(position => position.advance(name)), compileGlob(pattern)).some(({isEnd}) => isEnd);
}

/** Gives a function that tries a value as the field of the root or of a workspace, and returns the warnings. */
async function makeChecker() {
  const {project, pnp} = await resolveInMemory({
    packages: [
      {name: `react-native`, version: `1.0.0`, dependencies: {metro: `1.0.0`}},
      ...[`metro`, `@babel/core`, `eslint`].map(name => ({name, version: `1.0.0`})),
    ],
    manifests: {
      '.': {name: `root`, dependencies: {eslint: `1.0.0`}, workspaces: [`packages/*`]},
      'packages/app': {name: `app`, dependencies: {'react-native': `1.0.0`}},
      'packages/site': {name: `@acme/web`, dependencies: {'@babel/core': `1.0.0`}},
    },
  });

  const graph = buildGraph(project, pkg => getSource(pnp, pkg));

  return (nohoist, folder = `.`) => {
    for (const {manifest, relativeCwd} of project.workspaces)
      manifest.raw.workspaces = relativeCwd === folder ? {nohoist} : {};

    return explainUnmatched(graph, new Matcher(graph, readRules(project)).findUnmatched());
  };
}

test(`name by name, a pattern matches the chains that micromatch matches as paths`, () => {
  const {below, pick} = makeRandom(1);
  let matchCount = 0;

  for (let round = 0; round < 3000; round++) {
    const chain = Array.from({length: 2 + below(3)}, () => pick([`a`, `ab`, `b`, `@s/a`]));
    const pattern = [...Array.from({length: below(3)}, () => pick([`**`, `**`, `*`, `a`, `@s`, `{a,b}`])), pick([`a`, `a*`, `?b`, `[ab]`, `@s/*`, `{b,@s/a}`])].join(`/`);
    const expected = micromatch.isMatch(chain.join(`/`), pattern);

    expect([pattern, chain, isMatch(chain, pattern)]).toEqual([pattern, chain, expected]);
    matchCount += Number(expected);
  }

  expect(matchCount).toBeGreaterThan(100);
});

test.each([
  [`packages/app/react-native`, `.`, `by its name, not by its folder. Did you mean "app/react-native"?`],
  [`./packages/site/node_modules/@babel/core`, `.`, `Did you mean "@acme/web/@babel/core"?`],
  [`packages/*/react-native`, `.`, `Did you mean "**/react-native"?`],
  [`**/site/**`, `.`, `Did you mean "@acme/web/**"?`],
  [`packages/app`, `.`, `Did you mean "app/**"?`],
  [`**/react-native/`, `.`, `not paths. Did you mean "**/react-native"?`],
  [`react-native`, `.`, `starts with a workspace's name. Did you mean "**/react-native"?`],
  [`app`, `.`, `A workspace's name alone is no dependency. Did you mean "app/**"?`],
  [`**/app`, `.`, `A workspace's name alone is no dependency. Did you mean "**/app/**"?`],
  [`app/metro`, `.`, `It isn't a direct dependency. Did you mean "app/**/metro"?`],
  [`*/@babel/core`, `.`, `without a scope. Did you mean "**/@babel/core"?`],
  [`**/@babel`, `.`, `A scope alone is no package. Did you mean "**/@babel/*"?`],
  [`app/react-native`, `packages/app`, `Did you mean "react-native"?`],
  [`metro`, `packages/app`, `Did you mean "**/metro"?`],
  [`**/react-natvie`, `.`, `No workspace or dependency is named "react-natvie". Did you mean "react-native"?`],
  [`**/eslint`, `.`, `Only the root depends on "eslint".`],
  [`!**/metro`, `.`, `can't take back another`],
  [`**/{metro`, `.`, `braces don't pair up`],
  [`app/@babel/core`, `.`, `No chain of dependencies has these names in this order`],
])(`the warning for %s in %s names the fix`, async (pattern, folder, fix) => {
  expect((await makeChecker())([pattern], folder)).toEqual([expect.stringContaining(fix)]);
});

test.each([
  [[7], `workspaces.nohoist[0]: expected a non-empty string, but got 7.`],
  [[`a`.repeat(1001)], `workspaces.nohoist[0]: the pattern is longer than the limit of 1000 characters.`],
  [[`**/metro`, `{a,b}`.repeat(40)], `workspaces.nohoist[1]: the pattern stands for more than the limit of 1000 alternatives.`],
  [[`{1..999}{1..999}`], `more than the limit of 1000 alternatives.`],
  [[`*?`.repeat(30)], `more than the limit of 6 wildcards in one name.`],
])(`a pattern beyond a limit or of the wrong type is refused with its place (%#)`, async (patterns, message) => {
  const check = await makeChecker();
  expect(() => check(patterns)).toThrow(message);
});

test(`any JSON gives warnings or an error that names the field`, async () => {
  const check = await makeChecker();
  const {below, pick, chance} = makeRandom(1);

  const makeText = () => Array.from({length: below(12)}, () => pick([...`*/{},.()[]!@?+|\\"$^-é 1`, `**`, `..`, `app`, `metro`, `__proto__`])).join(``);
  const makeValue = () => pick([() => null, () => true, () => below(9), makeText, () => ({[makeText()]: makeValue()}), () => [makeValue()]])();

  for (let round = 0; round < 1000; round++) {
    const value = chance(80) ? [makeText()] : makeValue();

    let messages;
    try {
      messages = check(value);
    } catch (error) {
      messages = [error.message];
    }

    for (const message of messages)
      expect([value, message]).toEqual([value, expect.stringMatching(/^package\.json, workspaces\.nohoist/)]);
  }
});

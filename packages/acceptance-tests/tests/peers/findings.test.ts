// How unmet peers are told of.
import {on, parseLines} from '../rig';

import {check, getPeerMessages, makePeersProject, release} from './setUp';

const NAMES = [`p1`, `p2`, `p3`, `p4`, `p5`, `p6`];

const uses = (...names) => Object.fromEntries(names.map(name => [name, `1.0.0`]));
const countMatches = (text, pattern) => text.split(`\n`).filter(line => pattern.test(line)).length;

test(`one cause is one finding, with one fix, a count and a few chains`, async () => {
  const dependencies = {...uses(...NAMES), host: `2.0.0`};

  const project = await makePeersProject({}, {
    packages: NAMES.map(name => release(`${name}@1.0.0`, {peerDependencies: {host: `^1`, ...name === `p1` && {gone: `*`}}})),
    workspaces: {a: {dependencies}, b: {dependencies}},
  });

  expect((await project.yarn(`peers check`)).stdout.split(`\n`)).toEqual([
    `gone is missing in 2 places:`,
    `  a → p1@1.0.0 needs gone *, but a doesn't provide it.`,
    `  b → p1@1.0.0 needs gone *, but b doesn't provide it.`,
    `  Fix: Add gone to packages/a/package.json and packages/b/package.json; "yarn peers check --fix" does that.`,
    ``,
    `host 2.0.0 is out of range in 12 places:`,
    `  a → p1@1.0.0 needs host ^1, but a provides 2.0.0.`,
    `  a → p2@1.0.0 needs host ^1, but a provides 2.0.0.`,
    `  a → p3@1.0.0 needs host ^1, but a provides 2.0.0.`,
    `  …and 9 more, which "yarn peers check --verbose" shows.`,
    `  Fix: Change the version of host in packages/a/package.json and packages/b/package.json, or add "host": "2" to peerDependencyRules.allowedVersions in .yarnrc.yml.`,
    ``,
    `Found 14 unmet peer dependencies, from 2 causes.`,
    ``,
  ]);

  const count = async args => {
    const {code, stdout} = await project.yarn(args, {env: {YARN_STRICT_PEER_DEPENDENCIES: `true`}});
    return {code, chains: countMatches(stdout, / needs /), fixes: countMatches(stdout, /Fix:/)};
  };

  expect(await count(`peers check --verbose`)).toEqual({code: 1, chains: 14, fixes: 2});
  expect(await count(`install`)).toEqual({code: 1, chains: 5, fixes: 2});
  expect(await count(`install --verbose`)).toEqual({code: 1, chains: 14, fixes: 2});
  expect(await count(`install --json`)).toEqual({code: 1, chains: 14, fixes: 14});
  expect(parseLines((await project.yarn(`peers check --json`)).stdout)).toHaveLength(14);

  project.editSettings({strictPeerDependencies: true, peerDependencyRules: {allowedVersions: {host: `2`}, ignoreMissing: [`gone`]}});
  expect(getPeerMessages(await project.output(`install`))).toEqual([]);
});

test(`a fix names the file that holds the version`, async () => {
  const lib = uses(`lib`);

  const project = await makePeersProject({resolutions: {'forced/host': `2.0.0`, 'listed/host@^1': `1.0.0`}}, {
    yarn: `4.18.1`,
    packages: [
      release(`lib@1.0.0`, {peerDependencies: {host: `^0.1`}}),
      release(`middle@1.0.0`, {dependencies: {...lib, host: `2.0.0`}}),
      release(`extended@1.0.0`, {dependencies: lib}),
      release(`fan@1.0.0`, {peerDependencies: {star: `^1`}}),
    ],
    settings: {catalog: {host: `2.0.0`}, catalogs: {next: {host: `2.0.0`}}, packageExtensions: {'extended@*': {dependencies: {host: `2.0.0`}}}},
    workspaces: {
      listed: {dependencies: {...lib, host: `2.0.0`}},
      cataloged: {dependencies: {...lib, host: `catalog:`}},
      named: {dependencies: {...lib, host: `catalog:next`}},
      forced: {dependencies: {...lib, host: `catalog:`}},
      heir: {dependencies: lib, virtualDependencies: on(`tools`)},
      tools: {devDependencies: {host: `2.0.0`}},
      deep: {dependencies: uses(`middle`)},
      patched: {dependencies: uses(`extended`)},
      user: {dependencies: {...uses(`fan`), ...on(`star`)}},
      star: {version: `2.0.0`},
    },
  });

  expect(Object.fromEntries((await check(project)).problems.map(({chain, fix}) => [chain[0], fix.split(`, or `)[0]]))).toEqual({
    listed: `Change the version of host in packages/listed/package.json`,
    cataloged: `Change the version of host in .yarnrc.yml (catalog)`,
    named: `Change the version of host in .yarnrc.yml (catalogs.next)`,
    forced: `Change the version of host in package.json (resolutions)`,
    heir: `Change the version of host in packages/tools/package.json`,
    deep: `Override host with "resolutions" in package.json`,
    patched: `Change the version of host in .yarnrc.yml (packageExtensions)`,
    user: `Change the version of the workspace star in packages/star/package.json`,
  });
});

test(`the note on peers that aren't passed on is a few short lines`, async () => {
  const project = await makePeersProject({dependencies: uses(`host`, ...NAMES)}, {
    packages: [release(`lib@1.0.0`, {peerDependencies: {host: `^1`}}), ...NAMES.map(name => release(`${name}@1.0.0`, {dependencies: uses(`lib`)}))],
  });

  expect((await project.yarn(`peers check`)).stderr.split(`\n`).slice(1)).toEqual([
    ...NAMES.slice(0, 3).map(name => `  ${name}@1.0.0 doesn't pass host on.`),
    `  …and 3 more, which "yarn peers check --verbose" shows.`,
    ``,
  ]);

  expect(countMatches((await project.yarn(`peers check --verbose`)).stderr, /doesn't pass host on/)).toBe(6);
});

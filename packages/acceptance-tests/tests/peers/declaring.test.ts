import fs from 'fs';

import {getBundle, on} from '../rig';

import {check, getPeerMessages, makePeersProject, pack, probe, readManifest, release} from './setUp';

const OPTIONAL = {
  prefix: {peerDependencies: {host: `optional:^1`}},
  bars: {peerDependencies: {host: `|| ^1`}},
  list: {peerDependencies: {host: `^1`}, optionalPeerDependencies: [`host`]},
};

const STRICT = {
  prefix: {peerDependencies: {host: `strict:^1`}},
  list: {peerDependencies: {host: `^1`}, strictPeers: [`host`]},
};

/** Each spelling as a registry package and as a workspace, and two workspaces that use them all. */
function makeSpellingsProject(spellings) {
  const names = Object.keys(spellings);
  const dependencies = {...Object.fromEntries(names.map(name => [`npm-${name}`, `1.0.0`])), ...on(...names)};

  return makePeersProject({}, {
    install: false,
    packages: names.map(name => release(`npm-${name}@1.0.0`, spellings[name])),
    workspaces: {...spellings, without: {dependencies}, newer: {dependencies: {...dependencies, host: `2.0.0`}}},
  });
}

test(`an optional peer is silent when missing and checked when present, in every spelling`, async () => {
  const project = await makeSpellingsProject(OPTIONAL);

  expect(getPeerMessages(await project.output(`install`))).toEqual([expect.stringMatching(/^host is listed by your project with version 2\.0\.0/)]);
  expect((await check(project)).problems.map(({chain, wanted, optional}) => [chain.join(` `), wanted, optional])).toEqual(
    [`bars`, `list`, `npm-bars@1.0.0`, `npm-list@1.0.0`, `npm-prefix@1.0.0`, `prefix`].map(name => [`newer ${name}`, `^1`, true]),
  );

  for (const [name, fields] of Object.entries(OPTIONAL))
    expect(project.read(`packages/${name}/package.json`)).toBe(`${JSON.stringify({name, ...fields}, null, 2)}\n`);
});

test(`a strict peer fails the install when missing or out of range, in every spelling`, async () => {
  const project = await makeSpellingsProject(STRICT);
  const {code, stdout} = await project.yarn(`install`);

  expect(code).toBe(1);

  for (const name of [`list`, `prefix`, `npm-list@1.0.0`, `npm-prefix@1.0.0`]) {
    expect(stdout).toContain(`without → ${name} needs host ^1, but without doesn't provide it.`);
    expect(stdout).toContain(`newer → ${name} needs host ^1, but newer provides 2.0.0.`);
  }
});

test(`a list of strict peers that resolution can't see is reported when its package is linked`, async () => {
  const packages = [
    release(`native@1.0.0`, {os: [process.platform], peerDependencies: {host: `^1`}, strictPeers: [`host`]}),
    release(`bare@1.0.0`, {strictPeers: [`host`]}),
    release(`plain@1.0.0`, {peerDependencies: {host: `^1`}, strictPeers: [`host`]}),
  ];

  const project = await makePeersProject({dependencies: {bare: `1.0.0`, host: `1.0.0`, native: `1.0.0`, plain: `1.0.0`}}, {install: false, packages});
  const warned = (await project.output(`install`)).match(/\S+(?= lists host in strictPeers)/g);

  expect(warned.sort()).toEqual([`bare@1.0.0`, `native@1.0.0`]);
});

test(`the lockfile remembers that a peer is strict, and other unmet peers only warn`, async () => {
  const project = await makePeersProject({dependencies: {host: `1.0.0`, lib: `1.0.0`}}, {packages: [release(`lib@1.0.0`, {peerDependencies: {host: `^1`, other: `*`}, strictPeers: [`host`]})]});
  const {code, stdout} = await project.yarn(`remove host`);

  expect([code, readManifest(project).dependencies.host]).toEqual([1, `1.0.0`]);
  expect(stdout).toContain(`stops at 1 unmet peer dependency,`);
});

test(`add and remove keep the spelling of the peers that they touch and of those that they don't`, async () => {
  const project = await makePeersProject({
    peerDependencies: {a: `optional:^1`, b: `|| ^1`, c: `^1`, d: `strict:^1`},
    peerDependenciesMeta: {d: {env: `dev`, autoInstall: false}},
    optionalPeerDependencies: [`c`, `e`],
  }, {install: false});

  await project.output(`remove c`);
  await project.output(`add -P a@^2 f@optional:^3`);
  await project.output(`install --immutable`);

  expect(readManifest(project)).toEqual({
    name: `root`,
    peerDependencies: {a: `optional:^2`, b: `|| ^1`, d: `strict:^1`, f: `optional:^3`},
    peerDependenciesMeta: {d: {env: `dev`, autoInstall: false}},
    optionalPeerDependencies: [`e`],
  });
});

test(`one install names the mistake of each package.json, and rewrites none`, async () => {
  const mistakes = {
    a: [{dependencies: {host: `optional:^1`}}, `dependencies.host: "optional:" only has a meaning in peerDependencies. Write "^1", or move it to optionalDependencies.`],
    b: [{devDependencies: {host: `optional:^1`}}, `devDependencies.host: "optional:" only has a meaning in peerDependencies.`],
    c: [{optionalDependencies: {host: `strict:^1`}}, `optionalDependencies.host: "strict:" only has a meaning in peerDependencies.`],
    d: [{peerDependencies: {host: `optional:soon`}}, `peerDependencies.host: expected a semver range after "optional:"`],
    e: [{strictPeers: `host`}, `strictPeers: expected an array of package names, but got "host".`],
    f: [{peerDependenciesMeta: {host: {autoinstall: true}}}, `peerDependenciesMeta.host.autoinstall: unknown field. Did you mean "autoInstall"?`],
    g: [{peerDependenciesMeta: {host: {env: `test`}}}, `peerDependenciesMeta.host.env: expected "dev", but got "test".`],
    h: [{virtualDependencies: [`a`]}, `virtualDependencies: expected an object that maps package names to ranges, but got an array.`],
  };

  const project = await makePeersProject({}, {install: false, workspaces: Object.fromEntries(Object.entries(mistakes).map(([name, [fields]]) => [name, fields]))});
  const {code, stdout} = await project.yarn(`install`);

  expect(code).toBe(1);

  for (const [name, [fields, message]] of Object.entries(mistakes)) {
    expect(stdout).toContain(`packages/${name}/package.json, ${message}`);
    expect(readManifest(project, `packages/${name}`)).toEqual({name, ...fields});
  }
});

test(`"optional:" in a third party's dependencies is an error that names the package`, async () => {
  const project = await makePeersProject({dependencies: {lib: `1.0.0`}}, {install: false, packages: [release(`lib@1.0.0`, {dependencies: {host: `optional:^1`}})]});
  const {code, stdout} = await project.yarn(`install`);

  expect(code).toBe(1);
  expect(stdout).toContain(`the package.json of lib@1.0.0, dependencies.host: "optional:" only has a meaning in peerDependencies.`);
  expect(stdout).not.toMatch(/ at .*\.c?js/);
});

test(`a glob gives a package the matching dependencies of its own parent, and holds them to its range`, async () => {
  const project = await makePeersProject({}, {
    packages: [
      release(`foo@1.0.0`, {peerDependencies: {'foo-plugin-*': `^1`, '@foo/*': `*`}}),
      release(`foo-plugin-a@1.0.0`, {peerDependencies: {foo: `*`}}),
      release(`foo-plugin-b.js@2.0.0`),
      release(`@foo/c@1.0.0`),
    ],
    workspaces: {
      one: {dependencies: {'foo': `1.0.0`, 'foo-plugin-a': `1.0.0`, 'host': `1.0.0`}},
      two: {dependencies: {...on(`kit`), '@foo/c': `1.0.0`, 'foo-plugin-b.js': `2.0.0`}},
      kit: {dependencies: {foo: `1.0.0`}, peerDependencies: {'*foo*': `*`}},
    },
  });

  const names = [`foo-plugin-a`, `foo-plugin-b.js`, `@foo/c`, `host`];

  expect(await probe(project, ...[`packages/one: foo`, `packages/two: kit > foo`].flatMap(from => names.map(name => `${from} > ${name}`)))).toEqual([
    `1.0.0`, null, null, null,
    null, `2.0.0`, `1.0.0`, null,
  ]);

  expect((await check(project)).problems).toMatchObject([{type: `incompatible`, peer: `foo-plugin-b.js`, chain: [`two`, `kit`, `foo@1.0.0`]}]);
});

test(`autoInstall only installs a peer for the parent that lacks it`, async () => {
  const project = await makePeersProject({}, {
    packages: [release(`lib@1.0.0`, {peerDependencies: {host: `^1`, other: `*`}, peerDependenciesMeta: {host: {autoInstall: true}}}), release(`other@1.0.0`)],
    workspaces: {lacks: {dependencies: {lib: `1.0.0`}}, has: {dependencies: {host: `2.0.0`, lib: `1.0.0`}}},
  });

  expect(await probe(project, `packages/lacks: lib > host`, `packages/has: lib > host`, `packages/lacks: lib > other`)).toEqual([`1.5.0`, `2.0.0`, null]);
});

test(`a peer for development is required in a full install, and not in a production one`, async () => {
  const project = await makePeersProject({dependencies: {lib: `1.0.0`}, devDependencies: {host: `1.0.0`}}, {
    settings: {strictPeerDependencies: true},
    packages: [release(`lib@1.0.0`, {peerDependencies: {host: `^1`}, peerDependenciesMeta: {host: {env: `dev`}}})],
  });

  expect(getPeerMessages(await project.output(`workspaces focus --production`))).toEqual([]);
  expect((await project.yarn(`remove host`)).stdout).toContain(`root → lib@1.0.0 needs host ^1`);
});

const DIALECT = {
  version: `1.0.0`,
  peerDependencies: {'a': `optional:^1`, 'b': `|| ^2`, 'c': `^3`, 'd': `strict:^4`, 'e': `^5`, 'f-*': `optional:*`, 'sibling': `optional:workspace:^`},
  peerDependenciesMeta: {e: {env: `dev`}},
  optionalPeerDependencies: [`c`],
  strictPeers: [`e`],
};

const STANDARD = {
  name: `lib`,
  version: `1.0.0`,
  peerDependencies: {a: `^1`, b: `^2`, c: `^3`, d: `^4`, e: `^5`, sibling: `^7.0.0`},
  peerDependenciesMeta: {a: {optional: true}, b: {optional: true}, c: {optional: true}, sibling: {optional: true}},
};

test(`pack and publish ship the standard spelling, and leave package.json alone`, async () => {
  const project = await makePeersProject({}, {workspaces: {lib: DIALECT, sibling: {version: `7.0.0`}}, settings: {npmAuthToken: `test`}, plugins: [`./spy.cjs`], files: {
    'spy.cjs': `module.exports = {name: 'spy', factory: () => ({hooks: {wrapNetworkRequest: async (send, {method, body}) => method !== 'PUT' ? send : async () => {
      require('fs').writeFileSync(__dirname + '/published.json', JSON.stringify(body.versions['1.0.0']));
      return {statusCode: 200, headers: {}, body: {}};
    }}})};`,
  }});

  expect(await pack(project, `packages/lib`)).toEqual(STANDARD);

  await project.output(`npm publish`, {cwd: `packages/lib`});
  const published = JSON.parse(project.read(`published.json`));

  expect([published.peerDependencies, published.peerDependenciesMeta, published.strictPeers]).toEqual([STANDARD.peerDependencies, STANDARD.peerDependenciesMeta, undefined]);
  expect(readManifest(project, `packages/lib`)).toEqual({name: `lib`, ...DIALECT});
});

test(`migrate moves prefixes and lists into peerDependenciesMeta, and keeps the file's form and the lockfile`, async () => {
  const project = await makePeersProject({}, {workspaces: {lib: DIALECT, sibling: {version: `7.0.0`}}});

  const save = manifest => `\uFEFF${JSON.stringify({name: `lib`, ...manifest}, null, `\t`).replaceAll(`\n`, `\r\n`)}`;
  project.write(`packages/lib/package.json`, save(DIALECT));

  expect(await project.yarn(`peers migrate`)).toEqual({
    code: 0,
    stdout: `Rewrote packages/lib/package.json.\n`,
    stderr: `Note: packages/lib/package.json keeps what only Skein understands: f-*, strict for e, env for e, strict for d.\n`,
  });

  const optional = {optional: true};

  expect(project.read(`packages/lib/package.json`)).toBe(save({
    version: `1.0.0`,
    peerDependencies: {'a': `^1`, 'b': `^2`, 'c': `^3`, 'd': `^4`, 'e': `^5`, 'f-*': `*`, 'sibling': `workspace:^`},
    peerDependenciesMeta: {'e': {env: `dev`, strict: true}, 'a': optional, 'b': optional, 'd': {strict: true}, 'f-*': optional, 'sibling': optional, 'c': optional},
  }));

  await project.output(`install --immutable`);
});

test(`migrate changes no file if one isn't UTF-8`, async () => {
  const project = await makePeersProject(OPTIONAL.prefix, {install: false, workspaces: {old: {}}});
  fs.writeFileSync(project.path(`packages/old/package.json`), JSON.stringify({description: `café`, ...OPTIONAL.prefix}), `latin1`);

  expect(await project.yarn(`peers migrate`)).toEqual({code: 1, stdout: ``, stderr: expect.stringContaining(`packages/old/package.json isn't UTF-8`)});
  expect(readManifest(project).peerDependencies).toEqual(OPTIONAL.prefix.peerDependencies);
});

test.each([true, false])(`a project that uses none of this gets the files and the output of stock Yarn, with enableGlobalCache: %s`, async enableGlobalCache => {
  const [stock, skein] = await Promise.all([[], [`peers`]].map(async bundles => {
    const project = await makePeersProject({dependencies: {host: `2.0.0`, lib: `1.0.0`, middle: `1.0.0`}, peerDependencies: {a: `latest`}, peerDependenciesMeta: {b: {optional: true, note: 1}}}, {
      bundles,
      install: false,
      // Yarn remarks on a list of plugins that is empty.
      plugins: [`./idle.cjs`],
      files: {'idle.cjs': `module.exports = {name: 'idle', factory: () => ({})};`},
      settings: {enableTimers: false, enableGlobalCache},
      packages: [release(`lib@1.0.0`, {peerDependencies: {host: `^1`, gone: `*`}}), release(`middle@1.0.0`, {dependencies: {lib: `1.0.0`}})],
    });

    return [await project.yarn(`install`), ...[`yarn.lock`, `package.json`, `.pnp.cjs`].map(file => project.read(file)), project.registry.requests.sort()];
  }));

  expect(getPeerMessages(stock[0].stdout)).toHaveLength(2);
  expect(skein).toEqual(stock);
});

test(`what stock Yarn has locked stays as it is until the lockfile is refreshed`, async () => {
  const project = await makePeersProject({dependencies: {lib: `1.0.0`}}, {bundles: [], packages: [release(`lib@1.0.0`, OPTIONAL.bars)]});
  const env = {YARN_PLUGINS: getBundle(`peers`)};

  expect(getPeerMessages(await project.output(`install --immutable`, {env}))).toHaveLength(1);
  expect(getPeerMessages(await project.output(`install --refresh-lockfile`, {env}))).toEqual([]);
});

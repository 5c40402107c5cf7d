import fs from 'fs';

import {on} from '../rig';

import {check, getPeerMessages, makePeersProject, probe, readManifest, release} from './setUp';

const wants = (name, peerDependencies) => release(`${name}@1.0.0`, {peerDependencies});
const uses = (...names) => Object.fromEntries(names.map(name => [name, `1.0.0`]));

const MIDDLE = release(`middle@1.0.0`, {dependencies: uses(`lib`)});

describe(`strictPeerDependencies`, () => {
  test(`fails an install that changes nothing, and prints the chain, the range, the version and the fix`, async () => {
    const project = await makePeersProject({}, {packages: [MIDDLE, wants(`lib`, {host: `^1`, gone: `^3`})], workspaces: {app: {dependencies: {host: `2.0.0`, middle: `1.0.0`}}}});
    project.editSettings({strictPeerDependencies: true});

    const {code, stdout} = await project.yarn(`install --immutable`);

    expect([code, getPeerMessages(stdout)]).toEqual([1, [
      `app → middle@1.0.0 → lib@1.0.0 needs gone ^3, but app doesn't provide it.`,
      `  Fix: Add gone to packages/app/package.json; "yarn peers check --fix" does that.`,
      `app → middle@1.0.0 → lib@1.0.0 needs host ^1, but app provides 2.0.0.`,
      `  Fix: Change the version of host in packages/app/package.json, or add "lib>host": "2" to peerDependencyRules.allowedVersions in .yarnrc.yml.`,
      `The install stops at 2 unmet peer dependencies, as strictPeerDependencies is on.`,
    ]]);

    project.editSettings({peerDependencyRules: {ignoreMissing: [`gone`], allowedVersions: {'lib>host': `2`}}});

    expect(getPeerMessages(await project.output(`install --immutable`))).toEqual([]);
    expect(await probe(project, `packages/app: middle > lib > host`)).toEqual([`2.0.0`]);
  });
});

describe(`peerDependencyRules`, () => {
  test(`silence Yarn's warnings for exactly what they cover`, async () => {
    const project = await makePeersProject({}, {
      install: false,
      packages: [wants(`a`, {'host': `^1`, '@x/one': `*`, '@x/two': `*`}), wants(`b`, {host: `^1`}), wants(`c`, {host: `^1`}), wants(`d`, {host: `^3`})],
      settings: {peerDependencyRules: {ignoreMissing: [`@x/*`, `!@x/two`], allowAny: [`c>ho*`], allowedVersions: {'a@1>host': `2`, 'b@2>host': `2`, 'd>host': `1`}}},
      workspaces: {
        wa: {dependencies: {a: `1.0.0`, host: `2.0.0`}},
        wb: {dependencies: {b: `1.0.0`, host: `2.0.0`}},
        wc: {dependencies: {c: `1.0.0`, host: `2.0.0`}},
        wd: {dependencies: {d: `1.0.0`, host: `2.0.0`}},
        we: {dependencies: {c: `1.0.0`}},
      },
    });

    expect(getPeerMessages(await project.output(`install`)).map(line => line.replace(/ \(p\w+\)/, ``)).sort()).toEqual([
      expect.stringContaining(`doesn't satisfy what b requests`),
      expect.stringContaining(`doesn't satisfy what d requests`),
      `wa@workspace:packages/wa doesn't provide @x/two, requested by a.`,
      `we@workspace:packages/we doesn't provide host, requested by c.`,
    ]);

    expect((await check(project)).problems.map(({provider, peer, wanted}) => `${provider} ${peer} ${wanted}`)).toEqual([`wa @x/two *`, `wb host ^1`, `wd host ^3`, `we host ^1`]);
    expect(project.read(`yarn.lock`)).not.toMatch(/\|\||optional/);
  });

  test(`accept a strict peer too`, async () => {
    const project = await makePeersProject({dependencies: uses(`lib`)}, {install: false, packages: [wants(`lib`, {host: `strict:^1`})], settings: {peerDependencyRules: {ignoreMissing: [`lib>host`]}}});

    expect(await project.yarn(`install`)).toMatchObject({code: 0});
  });

  test(`a mistake in them stops installs, and no script`, async () => {
    const project = await makePeersProject({scripts: {hello: `echo hello`}});

    project.editSettings({peerDependencyRules: {ignoreMising: [`host`]}});
    fs.rmSync(project.path(`.yarn/install-state.gz`));

    expect(await project.yarn(`install`)).toMatchObject({code: 1, stdout: expect.stringContaining(`.yarnrc.yml, peerDependencyRules.ignoreMising: unknown field. Did you mean "ignoreMissing"?`)});
    expect(await project.output(`hello`)).toBe(`hello\n`);
  });
});

describe(`autoInstallPeers`, () => {
  const settings = {autoInstallPeers: true};

  test(`installs one version for everyone, then the peers of that, and keeps to them`, async () => {
    const project = await makePeersProject({}, {
      settings,
      packages: [
        MIDDLE, wants(`lib`, {host: `>=1`, extra: `optional:*`}), wants(`old`, {host: `<2`, addon: `^1`}),
        wants(`addon`, {host: `*`, base: `^1`}), release(`base@1.0.0`), release(`extra@1.0.0`),
      ],
      workspaces: {a: {dependencies: uses(`middle`)}, b: {dependencies: uses(`old`)}, c: {peerDependencies: {host: `*`}}},
    });

    project.registry.packages.push(release(`host@1.9.0`));
    project.registry.requests.length = 0;

    expect(await project.output(`install --immutable`)).not.toMatch(/YN0002|YN0085|YN0086/);

    // Without it, Yarn works the tree out again from the lockfile.
    fs.rmSync(project.path(`.yarn/install-state.gz`));

    expect(await probe(project, `packages/a: middle > lib > host`, `packages/b: old > addon > host`, `packages/c: host`, `packages/b: old > addon > base`, `packages/a: middle > lib > extra`))
      .toEqual([`1.5.0`, `1.5.0`, `1.5.0`, `1.0.0`, null]);

    expect(project.registry.requests).toEqual([]);
    expect(readManifest(project, `packages/a`).dependencies).toEqual(uses(`middle`));

    await project.output(`up -R host`);
    expect(project.read(`yarn.lock`).match(/^"host@.*/gm)).toEqual([`"host@npm:1.9.0":`]);

    await project.output(`remove -A old`);
    expect(project.read(`yarn.lock`)).not.toMatch(/addon|base/);
  });

  test(`installs nothing where no version fits, and says why`, async () => {
    const project = await makePeersProject({}, {
      settings,
      install: false,
      packages: [wants(`old`, {host: `^1`}), wants(`new`, {host: `^2`, unpublished: `^1`})],
      workspaces: {a: {dependencies: uses(`new`, `old`)}},
    });

    expect(getPeerMessages(await project.output(`install`))).toEqual(expect.arrayContaining([
      `host isn't installed automatically, as no version satisfies ^2 (for new@1.0.0) and ^1 (for old@1.0.0).`,
      `unpublished isn't installed automatically, as no version satisfies ^1 (for new@1.0.0).`,
    ]));

    expect(project.read(`yarn.lock`)).not.toContain(`"host@`);
  });

  test(`prefers the copy that a workspace has, in a focused install too`, async () => {
    const project = await makePeersProject({}, {
      settings,
      packages: [wants(`lib`, {host: `*`, sibling: `*`}), release(`bundler@1.0.0`, {dependencies: {host: `2.0.0`}})],
      workspaces: {a: {dependencies: uses(`bundler`, `lib`)}, b: {dependencies: {host: `~1.0.0`}}, sibling: {version: `3.0.0`, dependencies: {host: `2.0.0`}}},
    });

    await project.output(`workspaces focus a`);
    expect(await probe(project, `packages/a: lib > host`, `packages/a: lib > sibling > host`, `packages/b: host`)).toEqual([`1.0.0`, `2.0.0`, null]);
  });
});

describe(`yarn peers check`, () => {
  test(`reports from the lockfile alone, and writes nothing`, async () => {
    const project = await makePeersProject({dependencies: {host: `2.0.0`, lib: `1.0.0`}}, {install: false, packages: [wants(`lib`, {host: `^1`})]});

    expect(await project.yarn(`peers check`)).toEqual({code: 1, stdout: ``, stderr: expect.stringMatching(/^Error: yarn\.lock has no entry for .*\. Run "yarn install" first/)});

    await project.output(`install --mode=update-lockfile`);
    fs.rmSync(project.path(`.yarn`), {recursive: true});
    project.registry.requests.length = 0;

    expect(await check(project)).toEqual({code: 1, stderr: ``, problems: [{
      type: `incompatible`,
      peer: `host`,
      wanted: `^1`,
      found: `2.0.0`,
      chain: [`root`, `lib@1.0.0`],
      provider: `root`,
      optional: false,
      strict: false,
      refusal: null,
      fix: expect.stringContaining(`Change the version of host in package.json`),
    }]});

    expect([project.registry.requests, project.exists(`.yarn`), project.exists(`.pnp.cjs`)]).toEqual([[], false, false]);
  });

  test(`counts a peer that an ancestor has as met, and notes that a plain install doesn't pass it on`, async () => {
    const project = await makePeersProject({dependencies: uses(`host`, `middle`)}, {packages: [MIDDLE, wants(`lib`, {host: `^1`})]});

    expect(await project.yarn(`peers check`)).toEqual({code: 0, stdout: `All peer dependencies are met.\n`, stderr: expect.stringContaining(`middle@1.0.0 doesn't pass host on.`)});
  });

  test(`--fix adds each missing peer to the workspace and the field that need it`, async () => {
    const project = await makePeersProject({}, {
      install: false,
      settings: {strictPeerDependencies: true},
      packages: [MIDDLE, wants(`lib`, {host: `^1`}), wants(`tool`, {addon: `~1.0.0`}), wants(`addon`, {host: `*`})],
      workspaces: {
        app: {dependencies: {...on(`kit`), middle: `1.0.0`}, devDependencies: uses(`tool`)},
        kit: {dependencies: uses(`lib`), peerDependencies: {host: `*`}},
        other: {},
      },
    });

    expect(await check(project, `--fix`)).toMatchObject({code: 0, problems: [], stderr: expect.stringContaining(`Added host@^1.5.0 to the dependencies of packages/app/package.json.`)});

    expect([`app`, `kit`, `other`].map(name => readManifest(project, `packages/${name}`))).toEqual([
      {name: `app`, dependencies: {...on(`kit`), host: `^1.5.0`, middle: `1.0.0`}, devDependencies: {addon: `1.0.0`, tool: `1.0.0`}},
      {name: `kit`, dependencies: uses(`lib`), devDependencies: {host: `^1.5.0`}, peerDependencies: {host: `*`}},
      {name: `other`},
    ]);

    await project.output(`install --immutable`);
  });

  test(`--fix saves what it can fix, and links nothing while a strict install would fail`, async () => {
    const project = await makePeersProject({dependencies: {host: `2.0.0`, lib: `1.0.0`}}, {
      install: false,
      settings: {strictPeerDependencies: true},
      packages: [wants(`lib`, {host: `^1`, base: `^1`}), release(`base@1.0.0`)],
    });

    expect(await check(project, `--fix`)).toMatchObject({code: 1, problems: [{peer: `host`}]});
    expect([readManifest(project).dependencies.base, project.exists(`.pnp.cjs`)]).toEqual([`^1.0.0`, false]);
  });
});

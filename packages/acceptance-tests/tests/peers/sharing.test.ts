import {on} from '../rig';

import {check, getPeerMessages, makePeersProject, pack, PROBE, probe, readManifest, release} from './setUp';

describe(`resolvePeersFromWorkspaceRoot`, () => {
  const settings = {resolvePeersFromWorkspaceRoot: true};

  test(`gives a workspace the root's very copy of its peers and nothing else, and leaves the lockfile as it is`, async () => {
    const project = await makePeersProject({devDependencies: {'@types/host': `1.0.0`, 'host': `1.0.0`, 'local': `file:./local`, 'unasked': `1.0.0`}}, {
      packages: [release(`@types/host@1.0.0`), release(`@types/host@2.0.0`), release(`unasked@1.0.0`)],
      files: {'local/package.json': {name: `local`, version: `4.0.0`}, 'local/index.js': PROBE},
      workspaces: {
        lib: {peerDependencies: {'host': `*`, 'loc*': `*`}},
        own: {peerDependencies: {host: `*`}, devDependencies: {host: `1.5.0`}},
        app: {dependencies: {...on(`lib`), '@types/host': `2.0.0`, 'host': `2.0.0`}},
      },
    });

    project.editSettings(settings);
    await project.output(`install --immutable`);

    expect(await probe(project, `packages/lib: host`, `packages/lib: local`, `packages/lib: unasked`, `packages/own: host`, `packages/app: lib > host`, `packages/app: lib > @types/host`))
      .toEqual([`1.0.0`, `4.0.0`, null, `1.5.0`, `2.0.0`, `2.0.0`]);
  });

  test(`a shared package is the root's instance, with the peers that it has there`, async () => {
    const project = await makePeersProject({dependencies: {driver: `1.0.0`, host: `1.0.0`, orm: `1.0.0`}}, {
      settings: {...settings, strictPeerDependencies: true},
      packages: [release(`orm@1.0.0`, {peerDependencies: {driver: `optional:*`}}), release(`driver@1.0.0`, {peerDependencies: {host: `*`}})],
      workspaces: {lib: {peerDependencies: {orm: `*`}}},
    });

    expect(await project.output([`node`, `-p`, `require('./packages/lib').load('orm') === require('orm')`])).toBe(`true\n`);
  });

  test(`reports a root version that is out of range`, async () => {
    const project = await makePeersProject({dependencies: {host: `2.0.0`}}, {install: false, settings, workspaces: {lib: {peerDependencies: {host: `^1`}}}});

    expect(getPeerMessages(await project.output(`install`))).toEqual([`lib needs host ^1, but root provides 2.0.0.`, expect.stringContaining(`Change the version of host in package.json`)]);
    expect(await check(project)).toMatchObject({code: 1, problems: [{chain: [`lib`], provider: `root`}]});
  });

  test(`a focused production install shares the root's dependencies, workspaces included, and not its devDependencies`, async () => {
    const project = await makePeersProject({dependencies: on(`core`), devDependencies: {host: `1.0.0`}}, {
      settings,
      workspaces: {lib: {peerDependencies: {core: `*`, host: `*`}}, core: {dependencies: {host: `2.0.0`}}},
    });

    await project.output(`workspaces focus lib --production`);
    expect(await probe(project, `packages/lib: core > host`, `packages/lib: host`)).toEqual([`2.0.0`, null]);
  });
});

describe(`virtualDependencies`, () => {
  const packages = [`a`, `b`, `c`, `d`].map(name => release(`${name}@1.0.0`));

  test(`merges workspaces, folders and registry packages, each list into its own kind, and packs the result`, async () => {
    const app = {version: `1.0.0`, dependencies: {host: `1.0.0`}, virtualDependencies: {...on(`tools`), folder: `file:../../config/folder`, preset: `^1`}};

    const project = await makePeersProject({}, {
      packages: [...packages, release(`preset@1.0.0`, {devDependencies: {c: `^1`}, peerDependencies: {p: `^1`}, optionalPeerDependencies: [`p`]})],
      files: {
        'config/folder/package.json': {devDependencies: {b: `^1`, local: `file:./local`}},
        'config/folder/local/package.json': {name: `local`, version: `4.0.0`},
        'config/folder/local/index.js': PROBE,
      },
      workspaces: {
        app,
        tools: {dependencies: {a: `^1`}, devDependencies: {...on(`app`), host: `2.0.0`}, virtualDependencies: on(`base`)},
        base: {dependencies: {lib: `workspace:^`}, optionalDependencies: {d: `^1`}},
        lib: {version: `3.0.0`},
      },
    });

    expect(await probe(project, ...[`a`, `b`, `c`, `d`, `local`, `lib`, `host`, `tools`, `preset`].map(name => `packages/app: ${name}`)))
      .toEqual([`1.0.0`, `1.0.0`, `1.0.0`, `1.0.0`, `4.0.0`, `3.0.0`, `1.0.0`, null, null]);

    // The lockfile holds the source's version, also after an install that leaves the source out.
    project.registry.packages.push(release(`preset@1.1.0`, {devDependencies: {a: `^9`}}));

    await project.output(`install --immutable`);
    await project.output(`workspaces focus app --production`);

    expect(await probe(project, ...[`a`, `b`, `c`, `lib`].map(name => `packages/app: ${name}`))).toEqual([`1.0.0`, null, null, `3.0.0`]);

    expect(await pack(project, `packages/app`)).toEqual({
      name: `app`,
      version: `1.0.0`,
      dependencies: {a: `^1`, host: `1.0.0`, lib: `^3.0.0`},
      optionalDependencies: {d: `^1`},
      devDependencies: {b: `^1`, c: `^1`, local: `file:../../config/folder/local`},
      peerDependencies: {p: `^1`},
      peerDependenciesMeta: {p: {optional: true}},
    });

    expect(readManifest(project, `packages/app`)).toEqual({name: `app`, ...app});
  });

  test(`an upgrade in the source reaches the workspace, and not its package.json`, async () => {
    const project = await makePeersProject({}, {install: false, workspaces: {app: {virtualDependencies: on(`tools`)}, tools: {dependencies: {host: `1.0.0`}}}});

    await project.output(`up host@2.0.0`);

    expect(await probe(project, `packages/app: host`)).toEqual([`2.0.0`]);
    expect(readManifest(project, `packages/app`)).toEqual({name: `app`, virtualDependencies: on(`tools`)});
  });

  test(`a conflict between two sources stops installs and packing, names both, and is settled by an entry of the workspace's own`, async () => {
    const project = await makePeersProject({}, {install: false, workspaces: {
      app: {virtualDependencies: on(`one`, `two`)},
      one: {dependencies: {host: `^1`}},
      two: {devDependencies: {host: `^2`}},
    }});

    for (const command of [`install`, `pack`]) {
      const {code, stdout} = await project.yarn(command, {cwd: `packages/app`});

      expect(code).toBe(1);
      expect(stdout).toContain(`packages/app/package.json, virtualDependencies: host is "^1" in the dependencies of one, but "^2" in the devDependencies of two.`);
      expect(stdout).not.toMatch(/ at .*\.c?js/);
    }

    await project.output(`add host@1.0.0`, {cwd: `packages/app`});
  });

  test.each([
    [`a cycle`, on(`tools`), `packages/app/package.json, virtualDependencies: they form a cycle, app → tools → app.`],
    [`an unknown workspace`, on(`tols`), `virtualDependencies.tols: no workspace matches "tols@workspace:*". Did you mean "tools"?`],
    [`a missing folder`, {x: `file:../../nowhere`}, `virtualDependencies.x: can't read nowhere/package.json (ENOENT).`],
    [`a version that doesn't exist`, {host: `^9`}, `virtualDependencies.host: no version matches host@npm:^9.`],
    [`a published path`, {leaky: `1.0.0`}, `the package.json of leaky@1.0.0, devDependencies.x: "file:../x" is a path on its author's machine. List x in packages/app/package.json`],
    [`nesting beyond the limit`, {x: `file:../../deep/0`}, `packages/app/package.json, virtualDependencies: nested more than 100 levels deep.`],
  ])(`%s is an error that says where`, async (_, virtualDependencies, message) => {
    const project = await makePeersProject({}, {
      install: false,
      packages: [release(`leaky@1.0.0`, {devDependencies: {x: `file:../x`}})],
      workspaces: {app: {virtualDependencies}, tools: {virtualDependencies: on(`app`)}},
      files: Object.fromEntries(Array.from({length: 101}, (_, depth) => [`deep/${depth}/package.json`, {virtualDependencies: {x: `file:../${depth + 1}`}}])),
    });

    expect(await project.yarn(`install`)).toMatchObject({code: 1, stdout: expect.stringContaining(message)});
  });

  test.each([[`Yarn's`, [`peers`]], [`Skein's`, [`peers`, `workspaces-foreach`]]])(`%s foreach waits for merged and shared workspaces`, async (_, bundles) => {
    const build = name => ({scripts: {build: `echo ${name}`}});

    const project = await makePeersProject({devDependencies: on(`c`)}, {bundles, settings: {resolvePeersFromWorkspaceRoot: true}, workspaces: {
      a: {...build(`a`), virtualDependencies: on(`tools`)},
      b: {...build(`b`), peerDependencies: {c: `*`}},
      c: build(`c`),
      tools: {dependencies: on(`b`)},
    }});

    expect(await project.output(`workspaces foreach -A --topological-dev run build`)).toMatch(/^c\nb\na\n/);
  });

  test(`an install warns of a workspace that only a published source names, since foreach won't wait for it`, async () => {
    const project = await makePeersProject({}, {
      install: false,
      packages: [release(`preset@1.0.0`, {dependencies: {lib: `^1`, host: `1.0.0`}})],
      workspaces: {
        app: {virtualDependencies: {preset: `^1`}},
        mended: {virtualDependencies: {preset: `^1`}, dependencies: on(`lib`)},
        local: {virtualDependencies: on(`mended`)},
        lib: {version: `1.0.0`},
      },
    });

    expect((await project.output(`install`)).match(/\S+, virtualDependencies: .*/g)).toEqual([
      `packages/app/package.json, virtualDependencies: foreach and tasks don't see the dependency on the workspace lib, `
      + `as it comes from the published preset@1.0.0. List lib in this file too.`,
    ]);
  });

  test(`the inputs of an install include the settings, the fields and the folders of sources`, async () => {
    const project = await makePeersProject({virtualDependencies: {outer: `file:./outer`}}, {install: false, plugins: [`./inputs.cjs`], files: {
      'outer/package.json': {virtualDependencies: {inner: `../inner`}},
      'inner/package.json': {},
      'inputs.cjs': `module.exports = {name: 'inputs', factory: () => ({hooks: {afterAllInstalled: async project => {
        const inputs = {settings: new Set(), fields: new Set(), packages: new Set()};
        await project.configuration.triggerHook(hooks => hooks.collectInstallInputs, project, inputs);
        require('fs').writeFileSync(__dirname + '/inputs.json', JSON.stringify(Object.values(inputs).map(set => [...set].sort())));
      }}})};`,
    }});

    await project.output(`install`);

    expect(JSON.parse(project.read(`inputs.json`))).toEqual([
      [`autoInstallPeers`, `peerDependencyRules`, `resolvePeersFromWorkspaceRoot`, `strictPeerDependencies`],
      [`optionalPeerDependencies`, `peerDependenciesMeta`, `strictPeers`, `virtualDependencies`],
      [project.path(`inner`), project.path(`outer`)],
    ]);
  });
});

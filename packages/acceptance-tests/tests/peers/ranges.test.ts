// Peers whose range isn't semver, and which stock Yarn therefore reads as `*`.
import {getBundle, on} from '../rig';

import {check, getPeerMessages, makePeersProject, pack, PROBE, probe, readManifest, release} from './setUp';

/** It has the name that the aliases go by, and nothing to do with them. */
const STRANGER = release(`nick@9.0.0`);
const ALIASED = release(`lib@1.0.0`, {peerDependencies: {nick: `npm:host@^1`}});

const PATCH = `diff --git a/mark.js b/mark.js\nnew file mode 100644\n--- /dev/null\n+++ b/mark.js\n@@ -0,0 +1 @@\n+patched\n`;

const makeFolder = (folder, version) => ({[`${folder}/package.json`]: {name: `host`, version}, [`${folder}/index.js`]: PROBE});

const FILES = {
  ...makeFolder(`vendor/file`, `3.0.0`),
  ...makeFolder(`vendor/link`, `4.0.0`),
  ...makeFolder(`vendor/portal`, `5.0.0`),
  'vendor/host.patch': PATCH,
  'vendor/make.js': `fs.writeFileSync(execEnv.buildDir + '/package.json', '{"version": "6.0.0"}');
    fs.writeFileSync(execEnv.buildDir + '/index.js', 'exports.version = "6.0.0"');`,
};

/** By kind, a range of `nick` for a workspace in packages/, and the version that it leads to. */
function listKinds({registry}) {
  return {
    alias: [`npm:host@^1.5`, `1.5.0`],
    tag: [`npm:host@latest`, `2.0.0`],
    url: [`${registry.url}/host/-/host-1.0.0.tgz`, `1.0.0`],
    file: [`file:../../vendor/file`, `3.0.0`],
    link: [`link:../../vendor/link`, `4.0.0`],
    portal: [`portal:../../vendor/portal`, `5.0.0`],
    patch: [`patch:nick@npm%3Ahost@1.0.0#../../vendor/host.patch`, `1.0.0`],
    exec: [`exec:../../vendor/make.js`, `6.0.0`],
    path: [`workspace:packages/sibling`, `7.0.0`],
    catalog: [`catalog:next`, `2.0.0`],
    jsr: [`jsr:@std/host@^8`, `8.0.0`],
  };
}

/** A workspace for each kind of range, which has it as a peer. */
async function makeKindsProject(settings) {
  const project = await makePeersProject({}, {
    install: false,
    yarn: `4.18.1`,
    packages: [STRANGER, release(`@jsr/std__host@8.0.0`)],
    workspaces: {sibling: {version: `7.0.0`}},
    settings: {...settings, catalogs: {next: {nick: `npm:host@^2`}}, enableScripts: true},
    files: FILES,
  });

  project.editSettings({npmScopes: {jsr: {npmRegistryServer: project.registry.url}}});

  const kinds = Object.entries(listKinds(project));

  for (const [kind, [range]] of kinds) {
    project.write(`packages/${kind}/package.json`, {name: kind, peerDependencies: {nick: range}});
    project.write(`packages/${kind}/index.js`, PROBE);
  }

  return {project, kinds};
}

describe(`a workspace's peer`, () => {
  test(`keeps its text and is installed as what it stands for, with every kind of range`, async () => {
    const {project, kinds} = await makeKindsProject({autoInstallPeers: true, strictPeerDependencies: true});

    expect(await project.output(`install`)).not.toMatch(/YN0057|YN0002|YN0060/);
    await project.output(`install --immutable`);

    // Without it, Yarn works the tree out again from the lockfile.
    project.remove(`.yarn/install-state.gz`);

    expect(await check(project)).toEqual({code: 0, problems: [], stderr: ``});
    expect(await probe(project, ...kinds.map(([kind]) => `packages/${kind}: nick`))).toEqual(kinds.map(([, [, version]]) => version));
    expect(kinds.map(([kind]) => readManifest(project, `packages/${kind}`).peerDependencies.nick)).toEqual(kinds.map(([, [range]]) => range));
    expect(project.registry.requests.filter(path => path.startsWith(`/nick`))).toEqual([]);
  });

  test(`is met by a dependency on the same thing, from any folder, and not by the package that has its name`, async () => {
    const {project, kinds} = await makeKindsProject({peerDependencyRules: {allowAny: [`exec>nick`]}});
    project.editManifest({workspaces: [`packages/*`, `apps/good/*`, `apps/bad`]});

    for (const [kind, [range]] of kinds)
      project.write(`apps/good/${kind}/package.json`, {name: `good-${kind}`, dependencies: {...on(kind), nick: range.replace(`../..`, `../../..`)}});

    project.write(`apps/bad/package.json`, {name: `bad`, dependencies: {...on(...kinds.map(([kind]) => kind)), nick: `9.0.0`}});

    const warnings = getPeerMessages(await project.output(`install`));

    expect(warnings).toEqual(expect.arrayContaining([
      `bad → alias needs nick npm:host@^1.5, but bad provides nick@9.0.0.`,
      `  Fix: Make nick "npm:host@^1.5" in apps/bad/package.json, or add "alias>nick" to peerDependencyRules.allowAny in .yarnrc.yml.`,
      `bad → portal needs nick portal:../../vendor/portal, but bad provides 9.0.0 by another range.`,
    ]));

    expect(warnings.filter(line => line.includes(`good`))).toEqual([]);
    expect((await check(project)).problems.map(({chain, wanted}) => [chain.join(` `), wanted]))
      .toEqual(kinds.filter(([kind]) => kind !== `exec`).map(([kind, [range]]) => [`bad ${kind}`, range]).sort());
  });

  test(`keeps its text through other commands, and is packed as a dependency would be`, async () => {
    const peerDependencies = {host: `optional:catalog:`, nick: `npm:host@^1`};

    const project = await makePeersProject({version: `1.0.0`, peerDependencies, virtualDependencies: {preset: `./preset`}}, {
      yarn: `4.18.1`,
      settings: {catalog: {host: `^1`, other: `^2`, third: `^3`}},
      files: {
        'preset/package.json': {peerDependencies: {other: `catalog:`}},
        'yarn.config.cjs': `exports.constraints = ({Yarn}) => Yarn.workspace().set('peerDependencies.third', 'catalog:');`,
      },
    });

    for (const command of [`constraints --fix`, `install`, `constraints`, `add -P added@npm:host@^2`, `version minor`])
      await project.output(command);

    expect(readManifest(project).peerDependencies).toEqual({...peerDependencies, added: `npm:host@^2`, third: `catalog:`});
    expect((await pack(project)).peerDependencies).toEqual({added: `npm:host@^2`, host: `^1`, nick: `npm:host@^1`, other: `^2`, third: `^3`});
  });

  test(`is refused by name if it's no range at all`, async () => {
    const workspaces = {a: {peerDependencies: {nick: `1 or 2`}}, b: {peerDependencies: {nick: null}}, c: {peerDependencies: {nick: `catalog:`}}};
    const project = await makePeersProject({}, {workspaces, install: false, yarn: `4.18.1`, settings: {autoInstallPeers: true}});

    const {code, stdout} = await project.yarn(`install`);

    expect([code, stdout.match(/packages\/.*/g)]).toEqual([1, [
      `packages/a/package.json, peerDependencies.nick: expected a range that this Yarn takes in dependencies, such as "^1.2.0", but got "1 or 2".`,
      `packages/b/package.json, peerDependencies.nick: expected a range that this Yarn takes in dependencies, such as "^1.2.0", but got null.`,
      `packages/c/package.json, peerDependencies.nick: "catalog:" has no entry for nick. Add one to catalog in .yarnrc.yml, or write a range.`,
    ]]);
  });
});

describe(`a dependency's peer`, () => {
  test(`is only installed from the registry, and never in place of what another dependency asks for`, async () => {
    const untrusted = {
      git: `git+file:///nowhere/host.git`,
      url: `http://127.0.0.1/host.tgz`,
      file: `file:../host`,
      link: `link:../host`,
      portal: `portal:../host`,
      patch: `patch:nick@npm%3A9.0.0#./host.patch`,
      exec: `exec:./make.js`,
      catalog: `catalog:`,
      garbage: `1 or 2`,
    };

    const ranges = {...untrusted, alias: `npm:host@^1`, tag: `npm:host@latest`, sibling: `workspace:^`, number: 9};
    const names = Object.keys(ranges);

    const project = await makePeersProject({}, {
      install: false,
      settings: {autoInstallPeers: true},
      packages: [
        STRANGER,
        release(`plain@1.0.0`, {peerDependencies: {nick: `*`}}),
        ...names.map(name => release(`by-${name}@1.0.0`, {peerDependencies: {nick: ranges[name]}})),
      ],
      workspaces: {
        ...Object.fromEntries(names.map(name => [name, {dependencies: {[`by-${name}`]: `1.0.0`}}])),
        both: {dependencies: {'by-alias': `1.0.0`, 'plain': `1.0.0`}},
      },
    });

    expect(getPeerMessages(await project.output(`install`))).toEqual(expect.arrayContaining([
      ...Object.entries(untrusted).map(([name, range]) => {
        return `nick isn't installed automatically, as by-${name}@1.0.0 asks for "${range}", which isn't a version in the registry.`;
      }),
      `nick isn't installed automatically, as npm:host@^1 (for by-alias@1.0.0) and * (for plain@1.0.0) aren't the same package.`,
    ]));

    const {problems} = await check(project, `--fix`);

    expect(problems.map(({provider}) => provider)).toEqual([...Object.keys(untrusted), `both`, `both`, `number`, `sibling`].sort());
    expect(await probe(project, `packages/alias: by-alias > nick`, `packages/tag: by-tag > nick`)).toEqual([`1.5.0`, `2.0.0`]);
    expect(project.registry.requests.filter(path => path.startsWith(`/nick`))).toEqual([]);
  });

  test(`is read from the package when the lockfile is from before, and is then locked as it's written`, async () => {
    const project = await makePeersProject({dependencies: {lenient: `1.0.0`, lib: `1.0.0`}}, {
      bundles: [],
      packages: [STRANGER, ALIASED, release(`lenient@1.0.0`, {peerDependencies: {host: `optional:^1`}})],
    });

    const env = {YARN_PLUGINS: getBundle(`peers`), YARN_AUTO_INSTALL_PEERS: `true`};
    expect(project.read(`yarn.lock`)).toContain(`nick: "*"`);

    await project.output(`install`, {env});
    await project.output(`install --immutable --refresh-lockfile`, {env});

    expect(project.read(`yarn.lock`).match(/^"(host|nick)@.*|^ +(host|nick): ["^].*/gm)).toEqual([`    host: ^1`, `    nick: "npm:host@^1"`, `"nick@npm:host@1.5.0":`]);
  });

  test(`takes the unrelated package out of a lockfile that has it`, async () => {
    const project = await makePeersProject({dependencies: {lib: `1.0.0`, nick: `9.0.0`}}, {packages: [STRANGER, ALIASED]});

    project.editManifest({dependencies: {lib: `1.0.0`}});
    project.editSettings({autoInstallPeers: true});

    await project.output(`install`);

    expect([await probe(project, `.: lib > nick`), project.read(`yarn.lock`).includes(`9.0.0`)]).toEqual([[`1.5.0`], false]);
  });

  test(`is checked in a project that uses no feature, and a strict install that is immutable leaves its "*" alone`, async () => {
    const project = await makePeersProject({dependencies: {lib: `1.0.0`}}, {packages: [STRANGER, ALIASED], settings: {enableGlobalCache: false}});

    expect((await check(project, `--fix`)).problems).toEqual([]);
    expect([readManifest(project).dependencies.nick, project.read(`yarn.lock`)]).toEqual([`npm:host@^1.5.0`, expect.stringContaining(`nick: "*"`)]);

    await project.output(`install --immutable --refresh-lockfile`, {env: {YARN_STRICT_PEER_DEPENDENCIES: `true`}});
    await project.output(`add nick@npm:host@2.0.0`);

    expect((await check(project)).problems).toMatchObject([{wanted: `npm:host@^1`, found: `2.0.0`, fix: expect.stringContaining(`"lib>nick": "2"`)}]);

    project.remove(`.yarn/cache`);
    expect(await check(project)).toEqual({code: 0, problems: [], stderr: expect.stringMatching(/aren't in the cache:\n {2}lib@1\.0\.0\n$/)});
  });

  test(`that the dependency itself asks to have installed needs no setting, and may come from packageExtensions`, async () => {
    const peerDependenciesMeta = {nick: {autoInstall: true}};

    const project = await makePeersProject({}, {
      packages: [STRANGER, {...ALIASED, peerDependenciesMeta}, release(`extended@1.0.0`, {peerDependenciesMeta})],
      settings: {packageExtensions: {'extended@*': {peerDependencies: {nick: `npm:host@^2`}}}},
      workspaces: {a: {dependencies: {lib: `1.0.0`}}, b: {dependencies: {extended: `1.0.0`}}},
    });

    expect(await probe(project, `packages/a: lib > nick`, `packages/b: extended > nick`)).toEqual([`1.5.0`, `2.0.0`]);
  });
});

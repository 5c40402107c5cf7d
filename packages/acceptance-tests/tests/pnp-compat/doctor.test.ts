import fs from 'fs';

import {on, parseLines} from '../rig';

import {makePnpProject, release, v1} from './setUp';

const code = source => ({'index.js': source});
const optionalPeers = (...names) => ({peerDependencies: v1(...names), peerDependenciesMeta: Object.fromEntries(names.map(name => [name, {optional: true}]))});

const PACKAGES = [
  release(`typescript`, {}, {version: `7.0.0`}),
  release(`vite`, code(``)),
  release(`helper`, code(``)),
  release(`shared`, code(``)),
  release(`host`, {'index.js': ``, 'index.d.ts': `export {};`}),
  release(`host`, {'index.js': ``, 'index.d.ts': `export {};`}, {version: `2.0.0`}),
  release(`carrier`, code(``), {dependencies: v1(`helper`, `host`)}),
  release(`sloppy`, {'index.js': `require('./lib/inner');`, 'lib/inner.js': `exports.run = () => require('helper');\nrequire('absent');`}),
  release(`tool`, code(`const helper = require('helper');`), optionalPeers(`helper`)),
  release(`plugin`, code(`import 'helper';`), {peerDependencies: v1(`helper`)}),
  release(`careful`, {
    'index.js': `try { require('helper'); } catch {}\nexports.extra = () => require('host');\n// require('helper')\nrequire('fs'); require('shared');`,
    'test/index.js': `require('helper');`,
    'integration.js': `require('host');`,
  }, optionalPeers(`host`)),
  release(`sloppy-types`, {'index.d.ts': `export * from 'host';`}),
];

async function diagnose(project, flags = ``) {
  const {code, stdout, stderr} = await project.yarn(`pnp doctor --json ${flags}`.trim());
  const findings = parseLines(stdout);

  return {code, stderr, findings, summary: findings.map(({check, subject, fixable}) => `${check} ${subject}${fixable ? ` fixable` : ``}`).sort()};
}

test(`each problem is found with its fix, and --fix mends the safe ones and keeps comments`, async () => {
  const project = await makePnpProject({dependencies: v1(`shared`, `carrier`)}, {packages: PACKAGES, settings: {pnpTypesView: false}, workspaces: {
    app: {
      scripts: {a: `node --watch a.js`, b: `tsx watch b.ts`},
      dependencies: {...on(`lib`), ...v1(`host`, `sloppy`, `plugin`)},
      devDependencies: {typescript: `7.0.0`, ...v1(`vite`, `tool`)},
    },
    lib: {peerDependencies: {host: `^1.0.0`}},
  }, files: {
    'packages/app/src/main.tsx': `import 'shared/sub';\nexport const view = <p>It's text</p>;`,
    'packages/app/watch.mjs': `import {watch} from 'node:fs/promises';`,
    'packages/lib/index.ts': `import type {} from 'host';`,
  }});

  project.write(`.yarnrc.yml`, `# Why it's off\n${project.read(`.yarnrc.yml`).replace(`false`, `false # for now`)}`);
  const before = project.read(`.yarnrc.yml`);

  const {code, findings, summary} = await diagnose(project);

  expect([code, summary]).toEqual([1, [
    `missing-peer plugin@1.0.0`,
    `needed-optional-peer tool@1.0.0 fixable`,
    `peer-without-types lib`,
    `root-only-import app`,
    `typescript-without-pnp typescript@7.0.0 fixable`,
    `undeclared-dependency sloppy@1.0.0`,
    `undeclared-dependency sloppy@1.0.0 fixable`,
    `virtual-workspace-watcher app fixable`,
  ]]);

  expect(findings).toContainEqual({
    check: `root-only-import`,
    subject: `app`,
    message: `app imports shared (in packages/app/src/main.tsx), but only the root declares it.`,
    fix: `Run yarn workspace app add shared@1.0.0, with --dev if it's only for development`,
    fixable: false,
    fixed: false,
  });

  expect(findings.find(({check}) => check === `peer-without-types`).fix).toBe(`Run yarn workspace lib add --dev 'host@^1.0.0'`);
  expect(findings.find(({check}) => check.endsWith(`watcher`)).message).toContain(`vite and node --watch and tsx watch and fs.promises.watch`);
  expect(project.read(`.yarnrc.yml`)).toBe(before);

  expect(await project.yarn(`pnp doctor --fix`)).toMatchObject({code: 1, stdout: expect.stringContaining(`8 problems found. 4 fixed in .yarnrc.yml`)});
  expect(project.read(`.yarnrc.yml`)).toBe(before.replace(`false #`, `auto #`) + [
    `pnpWatchFix: true`,
    `packageExtensions:`,
    `  "sloppy@^1.0.0":`,
    `    dependencies:`,
    `      helper: "^1.0.0"`,
    `  "tool@^1.0.0":`,
    `    dependencies:`,
    `      helper: "^1.0.0"\n`,
  ].join(`\n`));

  await project.output(`install`);
  expect((await diagnose(project)).summary).toEqual([`missing-peer plugin@1.0.0`, `root-only-import app`, `undeclared-dependency sloppy@1.0.0`]);
});

test(`guarded, optional and unused requires are no problem`, async () => {
  const project = await makePnpProject({dependencies: v1(`shared`, `carrier`, `careful`, `vite`)}, {packages: PACKAGES, workspaces: {w: {dependencies: v1(`shared`)}}, files: {
    'packages/w/index.ts': `import 'shared'; import 'fs'; const text = "import 'carrier'";`,
  }});

  expect(await project.yarn(`pnp doctor`)).toEqual({code: 0, stdout: `No problems found.\n`, stderr: ``});

  project.write(`index.js`, `require('careful/integration');`);
  expect((await diagnose(project)).summary).toEqual([`needed-optional-peer careful@1.0.0 fixable`]);
});

test(`it tells where the types view differs from Plug'n'Play, or is out of date`, async () => {
  const project = await makePnpProject({}, {packages: PACKAGES, settings: {pnpTypesView: true}, workspaces: {
    one: {dependencies: {...on(`lib`), ...v1(`host`, `sloppy-types`, `helper`)}},
    two: {dependencies: {...on(`lib`), host: `2.0.0`}},
    lib: {peerDependencies: {host: `*`}},
  }});

  await project.output(`remove helper`, {cwd: `packages/one`});
  expect((await diagnose(project)).summary).toEqual([`view-peer-conflict lib`]);

  fs.unlinkSync(project.path(`packages/one/node_modules/host`));

  const {summary, findings} = await diagnose(project, `--strict`);

  expect(summary).toEqual([`view-borrowed-peer lib`, `view-out-of-date root`, `view-peer-conflict lib`, `view-undeclared-types sloppy-types@1.0.0`]);
  expect(findings[1].message).toBe(`In the types view, lib always has host@1.0.0, but two runs it with host@2.0.0.`);
});

test(`it names the tools that can't read Plug'n'Play, where they are used, with the way around`, async () => {
  const packages = [
    ...[`15.0.0`, `16.0.0`].map(version => release(`next`, {}, {version})),
    release(`prettier`, {}, {version: `3.0.0`}),
    ...[`react-native`, `@biomejs/biome`, `oxlint-tsgolint`, `prettier-plugin-a`].map(name => release(name, {})),
  ];

  const next = (version, scripts) => ({dependencies: {next: `${version}.0.0`}, scripts});
  const prettier = {devDependencies: {prettier: `3.0.0`, ...v1(`prettier-plugin-a`)}};
  const linters = {next: `16.0.0`, ...v1(`@biomejs/biome`, `oxlint-tsgolint`)};

  const project = await makePnpProject({devDependencies: linters}, {packages, workspaces: {
    'by-default': next(16, {dev: `next dev --webpack`, build: `A=1 next build && echo --webpack`}),
    'by-flag': next(15, {dev: `next --turbopack`}),
    'no-scripts': next(16, {start: `next start`}),
    'webpack': next(16, {dev: `next --webpack`, build: `next build --webpack`, start: `next start`, map: `next-sitemap`}),
    'old': next(15, {build: `next build`}),
    'mobile': {dependencies: {...v1(`react-native`), ...on(`ui`)}, scripts: {start: `react-native start`}},
    'e2e': {dependencies: on(`mobile`)},
    'ui': {devDependencies: {next: `16.0.0`, ...v1(`react-native`)}},
    'named': {...prettier, prettier: {plugins: [`prettier-plugin-a`]}},
    'imported': prettier,
  }, files: {
    'biome.jsonc': `{"linter": {"rules": {"correctness": {"noUnresolvedImports": "error"}}}}`,
    'packages/imported/prettier.config.mjs': `import * as a from 'prettier-plugin-a';\nexport default {plugins: [a]};`,
  }});

  const unfixable = [`by-default`, `by-flag`, `mobile`, `no-scripts`].map(name => `tool-without-pnp ${name}`);
  const {code, findings, summary} = await diagnose(project, `--fix`);

  expect([code, summary]).toEqual([1, [...[`named`, `root`, `root`].map(name => `tool-needs-view ${name} fixable`), ...unfixable]]);

  expect(findings.find(({subject}) => subject === `by-default`)).toMatchObject({
    message: `by-default runs Next with Turbopack, which can't read Plug'n'Play.`,
    fix: `Run "next dev" and "next build" with --webpack, or set nodeLinker: node-modules in .yarnrc.yml`,
  });

  await project.output(`install`);
  expect((await diagnose(project)).summary).toEqual(unfixable);
});

test(`it finds a require of an ES module where the Node in use fails at it, and not an import`, async () => {
  const modern = {type: `module`, exports: `./index.js`};
  const dual = {exports: {import: `./index.mjs`, require: `./index.js`}};

  const packages = [
    ...PACKAGES,
    release(`modern`, code(`import 'helper';`), {...modern, dependencies: v1(`helper`)}),
    release(`alone`, code(`import 'fs';`), modern),
    release(`core`, {'index.js': `require('modern');`, 'index.mjs': `import 'modern';`}, {...dual, dependencies: v1(`modern`)}),
    release(`css-plugin`, {'index.js': `require('core');`, 'index.mjs': `import 'core';`}, {...dual, dependencies: v1(`core`)}),
    release(`vite-plugin`, code(`import 'core';`), {...modern, dependencies: v1(`core`)}),
    release(`wary`, code(`require('alone'); try { require('modern'); } catch {}`), {dependencies: v1(`alone`, `modern`)}),
  ];

  const project = await makePnpProject({dependencies: v1(`css-plugin`, `vite-plugin`, `wary`, `core`)}, {packages, workspaces: {
    own: {dependencies: v1(`modern`)},
  }, files: {'index.mjs': `import 'core';`, 'packages/own/index.js': `require('modern');`}});

  const isAffected = parseInt(process.versions.node) < 24;

  expect((await diagnose(project)).findings.map(({message, fix}) => `${message} ${fix}`)).toEqual(!isAffected ? [] : [
    expect.stringMatching(/^css-plugin@1.0.0 requires the ES module modern@1.0.0 \(through core\).* "core\/modern": .* Node 24/),
    expect.stringMatching(/^own requires the ES module modern@1.0.0\. .* Load modern with import/),
  ]);
});

test(`it asks for an install under Plug'n'Play first`, async () => {
  const project = await makePnpProject({}, {install: false});

  expect(await project.yarn(`pnp doctor`)).toEqual({code: 1, stdout: ``, stderr: `Error: This project has no .pnp.cjs yet. Run "yarn install" first.\n`});
  expect((await project.yarn(`pnp doctor`, {env: {YARN_NODE_LINKER: `pnpm`}})).stderr).toContain(`This project has nodeLinker: pnpm.`);
});

// Runs the examples of the manual as they are written. Programs that they only mention are stand-ins which print their arguments.
import Ajv from 'ajv';
import fs from 'fs';
import path from 'path';

import {findFreePort, makeFolder, makeProject, on, ROOT, RunningProcess, until} from '../rig';

import {PAGES, parseFields, read, readBlocks} from './pages';

/** The tutorial has a test of its own, and the commands of CONTRIBUTING.md are those that run these tests. */
const RUN_ELSEWHERE = [`docs/tutorial.md`, `CONTRIBUTING.md`];

const PROGRAMS = [`eslint`, `husky`, `jest`, `playwright`, `prettier`, `rollup`, `tsc`];

const isManifestValid = new Ajv({strictTypes: false}).compile(JSON.parse(read(`schemas/package.schema.json`)));

function toFields(block) {
  const fields = parseFields(block);

  expect(isManifestValid(fields)).toBe(true);
  return fields;
}

/** `rc` is appended to .yarnrc.yml. */
async function makeExample(manifest, {rc = ``, install = true, ...options} = {}) {
  const project = await makeProject(manifest, {...options, install: false});
  const bin = makeFolder();

  const programs = {
    ...Object.fromEntries(PROGRAMS.map(name => [name, `echo ${name} "$@"`])),
    'redis-server': `echo Ready to accept; exec sleep 1000`,
    'yarn': `exec "${process.execPath}" "${project.release}" "$@"`,
    'needs-install': `exec "${process.execPath}" "${ROOT}/packages/install-state/dist/cli.js" "$@"`,
  };

  for (const [name, script] of Object.entries(programs))
    fs.writeFileSync(path.join(bin, name), `#!/bin/sh\n${script}\n`, {mode: 0o755});

  project.env.PATH = bin + path.delimiter + project.env.PATH;
  project.write(`.yarnrc.yml`, project.read(`.yarnrc.yml`) + rc);

  if (install)
    await project.output(`install`);

  return project;
}

async function runShell(project, block) {
  const {code, stdout, stderr} = await new RunningProcess([`sh`, `-ec`, block], {cwd: project.root, env: project.env}).result;

  expect({block, code, output: stdout + stderr}).toMatchObject({code: 0});
  return stdout;
}

/** The examples' servers are on port 4000, which may be taken here. */
async function withFreePort(block) {
  const port = await findFreePort();
  return {fields: toFields(block.replaceAll(`4000`, port)), files: {'server.js': `require('net').createServer().listen(${port}, '127.0.0.1');`}};
}

const release = (name, version = `1.0.0`, fields = {}) => ({name, version, ...fields});

/** Each function takes all of its page's blocks. */
const STORIES = {
  // The two blocks that are left out install and test Skein itself. The URL and the installer have tests of their own.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- the number of parameters is checked
  'README.md': async (_install, fieldsBlock, commands, _bootstrap) => {
    const {fields, files} = await withFreePort(fieldsBlock);
    const project = await makeExample({...fields, scripts: {lint: `eslint .`, test: `jest`}}, {files});

    expect(await runShell(project, commands)).toMatch(/eslint \.[^]*playwright test/);
    expect((await project.status()).api.state).toBe(`running`);
  },

  'docs/tasks.md': async block => {
    const project = await makeExample(toFields(block));
    project.write(`out/file`, ``);

    expect(await project.output(`tasks run dev size`)).toMatch(/\[size\] +\d+\s+out/);
    expect(await project.output(`release`)).toMatch(/jest a --ci[^]*prettier --check \./);
  },

  'docs/monorepos.md': async (fields, commands) => {
    const scripts = {build: `tsc`, test: `jest`};
    const project = await makeExample(toFields(fields), {workspaces: {web: {dependencies: on(`ui`), scripts}, ui: {scripts}}});

    project.commitAll();
    expect(await runShell(project, commands)).toMatch(/\[ui#lint\] +eslint \.[^]*\njest\n[^]*flowchart LR/);
  },

  'docs/background-scripts.md': async block => {
    const {fields, files} = await withFreePort(block);
    const project = await makeExample({...fields, scripts: {build: `tsc`}}, {files});

    expect(await project.output(`e2e`)).toContain(`playwright test`);

    await project.output(`bg start`);
    await until(async () => (await project.status()).compiler.state === `exited`);
    expect(await project.output(`bg logs compiler`)).toBe(`tsc --watch\nSkein: it ended with exit code 0.\n`);
  },

  'docs/workspaces-foreach.md': async block => {
    const project = await makeExample({}, {workspaces: {a: {scripts: {build: `tsc`, test: `echo > tested`}}}});

    project.commitAll();
    project.write(`packages/a/edited`, ``);

    expect([await runShell(project, block), project.exists(`packages/a/tested`)]).toEqual([expect.stringContaining(`tsc`), true]);
  },

  'docs/importable-scripts.md': async (asString, asImport, file) => {
    for (const block of [asString, asImport]) {
      const project = await makeExample(toFields(block), {files: {'package-scripts.js': file}});
      expect(await runShell(project, file.match(/yarn [\w.]+/g).join(`\n`))).toBe(`rollup -c\neslint .\njest\njest --watch\n`);
    }
  },

  'docs/run-before-install.md': async block => {
    const project = await makeExample(toFields(block), {install: false, files: {'generate-workspace.js': ``}});
    expect(await project.output(`setup`)).toMatch(/Link step[^]*tsc\n$/);
  },

  'docs/needs-install.md': async (session, inputs, rc, code, hook) => {
    const project = await makeExample({scripts: {setup: `tsc`, build: `tsc`}}, {rc, folder: `api`, packages: [release(`zod`, `3.0.0`), release(`zod`, `4.0.0`)], settings: {nodeLinker: `node-modules`}, workspaces: {
      api: {dependencies: {zod: `^3.0.0`}},
    }});

    await project.output(`up zod@^4.0.0 --mode=update-lockfile`);
    expect(`$ yarn needs-install\n${(await project.yarn(`needs-install`)).stderr}`).toBe(session);

    expect([(await project.yarn(`setup`)).stderr, (await project.yarn(`build`)).stderr]).toEqual([``, expect.stringContaining(`Link step`)]);

    project.write(`check.mjs`, code.replace(`@yarn-skein/install-state`, path.join(ROOT, `packages/install-state/dist/index.mjs`)));
    await runShell(project, `node check.mjs`);

    project.remove(`node_modules`);
    expect([await runShell(project, hook), await runShell(project, hook)]).toEqual([expect.stringContaining(`Link step`), ``]);

    const declared = await makeExample({}, {rc: inputs});
    declared.write(`prisma/schema.prisma`, ``);
    expect((await declared.yarn(`needs-install`, {env: {CYPRESS_X: `1`}})).stderr).toMatch(/schema\.prisma was added\n.*CYPRESS_X/);
  },

  'docs/install-hooks.md': async (hooks, skip) => {
    const hooked = await makeExample({tasks: {codegen: `tsc`}}, {rc: hooks, install: false, files: {'scripts/generate-workspaces.js': ``}});
    expect(await hooked.output(`install`)).toMatch(/Hook preFetchScript[^]*│ husky\n[^]*tsc\n/);

    const skipping = await makeExample({}, {rc: skip, settings: {nodeLinker: `node-modules`}});
    expect(await skipping.output(`install`)).toContain(`The install was skipped`);
  },

  'docs/install-cache.md': async (cache, line, rebuild, signing, explain) => {
    const project = await makeExample({}, {rc: cache.replace(/https:\S+/, makeFolder()) + rebuild + signing});
    project.remove(`.pnp.cjs`);

    const withoutFigures = text => text.replace(/[\d.]+ \w*B in [\d.]+m?s/, ``);
    expect(withoutFigures(await project.output(`install`))).toContain(withoutFigures(line));
    expect(await runShell(project, explain)).toContain(`installCacheRebuild: ["@prisma/*","sharp"]`);
  },

  'docs/nohoist.md': async block => {
    const names = [`react-native`, `grunt`, `jest`];
    const project = await makeExample(toFields(block), {settings: {nodeLinker: `node-modules`}, packages: names.map(name => release(name)), workspaces: {
      app: {dependencies: Object.fromEntries(names.map(name => [name, `1.0.0`]))},
    }});

    expect(names.filter(name => project.exists(`packages/app/node_modules/${name}`))).toEqual(names);
  },

  'docs/peers.md': async (policy, rules, virtual) => {
    const react = release(`react`, `18.0.0`);
    const wantsOldReact = (name, version) => release(name, version, {peerDependencies: {react: `^16`}});

    const strict = await makeExample({dependencies: {'react': `18.0.0`, 'react-side-effect': `1.0.0`}}, {rc: policy, packages: [react, wantsOldReact(`react-side-effect`)]});
    expect((await strict.yarn(`peers check`)).code).toBe(0);

    const lenient = await makeExample({dependencies: {react: `18.0.0`, button: `2.0.0`}}, {rc: rules, packages: [react, wantsOldReact(`button`, `2.0.0`)]});
    expect((await lenient.yarn(`peers check`)).code).toBe(0);

    const shared = await makeExample({}, {
      packages: [release(`@acme/test-preset`, `2.0.0`, {dependencies: {react: `18.0.0`}}), react],
      workspaces: {'app': toFields(virtual), 'shared-tools': {devDependencies: {greeter: `1.0.0`}}},
      files: {'config/lint/package.json': {name: `lint-preset`}},
    });

    expect(await shared.output(`workspace app greet`)).toBe(`hello from greeter 1\n`);
  },

  'docs/task-cache.md': async (fields, commands, rc) => {
    const project = await makeExample(toFields(fields), {rc, workspaces: {ui: {scripts: {build: `tsc`, test: `jest`}}}});
    expect(await runShell(project, commands)).toMatch(/ui#test.*\(hit\)[^]*packages\/ui#test/);
  },

  'docs/ci.md': async (rc, ownCache, focus, dockerfile, current, shard, logs, strictness) => {
    const project = await makeExample({scripts: {lint: `eslint .`, test: `jest`}}, {rc, workspaces: {app: {dependencies: {...on(`lib`), greeter: `1.0.0`}, scripts: {test: `echo > tested`}}, lib: {}}});

    project.commitAll();
    project.remove(`.pnp.cjs`);
    project.write(`packages/lib/edited`, ``);

    expect(await runShell(project, ownCache)).toMatch(/^[0-9a-f]{64}\n[^]*Install cache miss: saved/);
    await runShell(project, focus + current + shard);

    expect([project.exists(`packages/app/tested`), await runShell(project, logs)]).toEqual([true, expect.stringContaining(`eslint .`)]);

    await runShell(project, strictness);
    expect(project.exists(`packages/app/node_modules/greeter`)).toBe(true);

    // Each stage's commands are run in turn, at one path, and `tar` stands in for COPY.
    const app = await makeExample({scripts: {build: `tsc`, start: `greet`}, dependencies: {greeter: `1.0.0`}, devDependencies: {'greeter-user': `1.0.0`}}, {install: false});
    await app.output(`install --mode=update-lockfile`);

    const [build, final] = dockerfile.split(`\n\n`).map(stage => [...stage.matchAll(/^(ENV|RUN(?= yarn)|CMD) (.*)/gm)].map(([, instruction, text]) => {
      return {ENV: `export ${text}`, RUN: text}[instruction] ?? JSON.parse(text).join(` `);
    }).join(`\n`));

    await runShell(app, `${build}\ntar -cf ../layer.tar . && find . -mindepth 1 -delete && tar -xf ../layer.tar`);
    expect([await runShell(app, final), app.read(`.pnp.cjs`).includes(`greeter-user`)]).toEqual([`hello from greeter 1\n`, false]);
  },

  'docs/setup.md': async (importing, checking, editorSettings, removal) => {
    // The import from a real URL has a test of its own. Here the release is a folder that has been downloaded.
    const importer = await makeExample({}, {bundles: []});
    fs.copyFileSync(path.join(ROOT, `dist/plugin-skein.js`), importer.path(`plugin-skein.js`));

    expect(await runShell(importer, `sha256sum plugin-skein.js > SHA256SUMS\n${checking}`)).toBe(`plugin-skein.js: OK\n`);
    expect(await runShell(importer, importing.replace(/<repository>\S+\//, `./`))).toMatch(/^@yarnpkg\/plugin-skein [\d.]+: .*tasks/m);

    for (const schema of editorSettings.match(/\.\/schemas\/[\w.]+/g))
      expect([schema, fs.existsSync(path.join(ROOT, schema))]).toEqual([schema, true]);

    const project = await makeExample({scripts: `scripts.yml`, dependencies: {greeter: `1.0.0`}, peerDependencies: {other: `optional:^1`}, tasks: {all: [`hello`]}}, {
      bundles: [],
      install: false,
      files: {'scripts.yml': `scripts:\n  hello: greet\n`},
    });

    await project.output([`plugin`, `import`, path.join(ROOT, `dist/plugin-skein.js`)]);
    await runShell(project, `YARN_PNP_TYPES_VIEW=true yarn install; yarn scripts inline; yarn peers migrate; YARN_PNP_TYPES_VIEW=false yarn install\n${removal}`);

    expect([await project.output(`hello`), project.exists(`node_modules`), JSON.parse(project.read(`package.json`)).peerDependencies]).toEqual([`hello from greeter 1\n`, false, {other: `^1`}]);
  },
};

const PAGES_WITH_EXAMPLES = PAGES.filter(page => !RUN_ELSEWHERE.includes(page) && readBlocks(page).length > 0);

test.each(PAGES_WITH_EXAMPLES)(`the examples of %s work`, async page => {
  const blocks = readBlocks(page).map(({text}) => text);

  expect(STORIES[page]?.length).toBe(blocks.length);
  await STORIES[page](...blocks);
}, 300_000);

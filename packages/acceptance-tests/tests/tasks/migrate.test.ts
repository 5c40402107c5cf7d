import {makeProject, on} from '../rig';

import {echoes} from './batch';

const readMeta = (project, folder = `.`) => JSON.parse(project.read(`${folder}/package.json`)).scriptsMeta;

test(`migrate turns the root's file and the packages' into scriptsMeta, and lists the rest`, async () => {
  const project = await makeProject({scripts: {build: `turbo run build --filter=web`, setup: `echo`}}, {
    install: false,
    workspaces: {
      web: {dependencies: on(`ui`), scripts: echoes(`build`, `dev`, `test`)},
      ui: {dependencies: on(`core`), scripts: echoes(`build`, `test`, `bump`)},
      core: {scripts: echoes(`build`)},
    },
    files: {
      'turbo.jsonc': `{
        // A comment, and trailing commas.
        "globalDependencies": ["tsconfig.json"],
        "ui": "tui",
        "tasks": {
          "build": {"dependsOn": ["^build", "//#setup"], "outputs": ["dist/**"], "env": ["API_*"]},
          "web#build": {"outputs": [".next/**", "!.next/cache/**"]},
          "test": {"dependsOn": ["^test"], "inputs": ["$TURBO_DEFAULT$", "$TURBO_ROOT$/jest.config.js"]},
          "dev": {"persistent": true, "with": ["api#dev"]},
          "bump": {"outputs": ["package.json"], "dependsOn": ["core#test"]},
          "ci": {"dependsOn": ["test"]},
          "//#setup": {"cache": false},
        },
      }`,
      'packages/ui/turbo.json': {extends: [`//`], tasks: {build: {outputs: [`$TURBO_EXTENDS$`, `css/**`]}, test: {dependsOn: []}}},
    },
  });

  const output = await project.output(`tasks migrate`);
  const inputs = [`/tsconfig.json`];

  expect(readMeta(project)).toEqual({
    '*#build': {dependsOn: [`^build`, `.#setup`], outputs: [`dist/**`], inputs, inputEnv: [`API_*`]},
    'web#build': {dependsOn: [], outputs: [`.next/**`, `!.next/cache/**`], inputs, inputEnv: []},
    '*#test': {dependsOn: [`^#test`], cache: true, inputs: [`/jest.config.js`, ...inputs]},
    '*#dev': {persistent: true, cache: false},
    '*#bump': {dependsOn: [`core#test`], outputs: [`package.json`], clean: false, inputs},
    '*#ci': {group: true, dependsOn: [`test`]},
    'core#test': {group: true},
    'setup': {cache: false},
  });

  expect(readMeta(project, `packages/ui`)).toEqual({build: {outputs: [`dist/**`, `css/**`]}, test: {dependsOn: []}});
  expect(output).toMatch(/Not carried over:\n- turbo.jsonc, tasks.dev.with: .*\n- turbo.jsonc, ui: .*\n\n.*\n- package.json, scripts.build: yarn tasks run '\*#build'\n$/);
  expect([project.exists(`turbo.jsonc`), project.exists(`packages/ui/turbo.json`)]).toEqual([true, true]);

  const migrated = project.read(`package.json`);
  expect(await project.output(`tasks migrate`)).toContain(`There is no task that`);
  expect(project.read(`package.json`)).toBe(migrated);
});

test(`migrate keeps every byte of package.json, and the entries that it has`, async () => {
  const project = await makeProject({}, {install: false, files: {'turbo.json': {pipeline: {a: {dependsOn: [`$MODE`]}}}}});
  const start = `\uFEFF{\r\n\t"scripts": {"a": "echo \\"}\\" \\u00e9", "b": "x"},\r\n\t"files": ["a",  "b"]`;
  const entry = `"a": {\r\n\t\t\t"cache": true,\r\n\t\t\t"inputEnv": [\r\n\t\t\t\t"MODE"\r\n\t\t\t]\r\n\t\t}`;

  for (const [before, after] of [
    [`${start}\r\n}`, `${start},\r\n\t"scriptsMeta": {\r\n\t\t${entry}\r\n\t}\r\n}`],
    [`${start},\r\n\t"scriptsMeta": {\r\n\t\t"b": { }\r\n\t}, "z": {}\r\n}\r\n`, `${start},\r\n\t"scriptsMeta": {\r\n\t\t"b": { },\r\n\t\t${entry}\r\n\t}, "z": {}\r\n}\r\n`],
    [`${start}, "scriptsMeta": {"a": {}}}`, `${start}, "scriptsMeta": {"a": {}}}`],
  ]) {
    project.write(`package.json`, before);
    await project.output(`tasks migrate`);
    expect(project.read(`package.json`)).toBe(after);
  }
});

test(`migrate changes nothing if any file is wrong`, async () => {
  const project = await makeProject({}, {install: false, workspaces: {a: {scripts: echoes(`build`)}}, files: {'turbo.json': {tasks: {build: {}}}}});
  const before = project.read(`package.json`);

  for (const [content, message] of [
    [`{"tasks": {`, `packages/a/turbo.json can't be read: invalid end of input at 1:12.`],
    [{tasks: {build: {outputs: `dist`}}}, `packages/a/turbo.json, tasks.build.outputs: expected an array`],
    [{extends: [`//`, `nope`]}, `packages/a/turbo.json, extends: there is no workspace "nope".`],
  ]) {
    project.write(`packages/a/turbo.json`, content);

    expect(await project.yarn(`tasks migrate`)).toMatchObject({code: 1, stderr: expect.stringContaining(message)});
    expect(project.read(`package.json`)).toBe(before);
  }
});

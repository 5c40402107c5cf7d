// Each seam, and each piece of Yarn that Skein has to reproduce, on every supported Yarn.
import fs from 'fs';

import {makeProject, on, Puppets, YARN_RELEASES} from '../rig';

import {VERSION} from './installer';
import {PLUGINS} from './together';

const LOGGING_PLUGIN = `module.exports = {name: 'logger', factory: () => ({hooks: {
  setupScriptEnvironment: async (project, env) => { env.FROM_HOOK = 'yes'; },
  wrapScriptExecution: async (executor, project, locator, name) => async () => { console.log('wrapped ' + name); return await executor(); },
}})};`;

describe.each(Object.keys(YARN_RELEASES))(`Yarn %s`, yarn => {
  test.each([`pnp`, `node-modules`, `pnpm`])(`a step gets the environment, folder and binaries of yarn run under %s`, async nodeLinker => {
    const project = await makeProject({
      version: `1.2.3`,
      dependencies: {greeter: `1.0.0`},
      scripts: {show: `greet "it's" && node show.cjs`},
    }, {yarn, folder: `a b é`, settings: {nodeLinker}, files: {
      '.env.yarn': `FROM_FILE=yes\n`,
      'sub/file': ``,
      'show.cjs': `const bin = process.env.BERRY_BIN_FOLDER;
        console.log(JSON.stringify([process.cwd(), require('fs').readdirSync(bin), Object.entries(process.env).sort()]).replaceAll(bin, 'BIN'));`,
    }});

    const stock = await project.output(`run show`, {cwd: `sub`});

    expect(stock).toContain(`hello from greeter 1 it's\n`);
    expect(await project.output(`tasks run --hide-name show`, {cwd: `sub`})).toBe(stock);
  });

  test(`"yarn skein --version" tells which bundle each plugin comes from, on the Node under test`, async () => {
    const project = await makeProject({}, {yarn, bundles: [`tasks`, `skein`, `peers`], install: false});
    const others = PLUGINS.filter(name => name !== `tasks`).sort();

    expect(await project.yarn(`skein --version`)).toEqual({code: 0, stderr: ``, stdout: [
      `@yarnpkg/plugin-skein-tasks ${VERSION}: tasks\n`,
      `@yarnpkg/plugin-skein ${VERSION}: ${others.join(`, `)}\n`,
      `@yarnpkg/plugin-skein-peers ${VERSION}: unused, as its plugins are in a bundle above\n`,
    ].join(``)});

    // The task test:nodes names a Node that may not be Jest's.
    expect(await project.output(`node -p process.execPath`)).toBe(`${fs.realpathSync(process.env.SKEIN_TEST_NODE ?? process.execPath)}\n`);
  });

  test(`a bin folder that is handed on holds nothing of the script before`, async () => {
    const list = `node -p "fs.readdirSync(process.env.BERRY_BIN_FOLDER).join()"`;
    const project = await makeProject({}, {yarn, settings: {enableTimers: false}, workspaces: {
      a: {dependencies: {greeter: `1.0.0`}, scripts: {show: `greet`}},
      b: {dependencies: {greeter: `2.0.0`}, scripts: {show: `greet`}},
      c: {scripts: {show: `${list} && echo > "$BERRY_BIN_FOLDER/litter"`}},
      d: {scripts: {show: list}},
    }});

    expect(await project.output(`workspaces foreach -A run show`)).toBe(`hello from greeter 1\nhello from greeter 2\n${`node,node-gyp,run,yarn,yarnpkg\n`.repeat(2)}Done\n`);
  });

  test(`added scripts run, stay out of package.json, and keep earlier plugins' hooks`, async () => {
    const project = await makeProject({scripts: {a: `echo $FROM_HOOK`}, tasks: {all: [`a`]}}, {yarn, plugins: [`./logger.cjs`], files: {'logger.cjs': LOGGING_PLUGIN}});

    expect(await project.output(`all`)).toBe(`wrapped all\nwrapped a\n[a] yes\n`);

    await project.output(`add greeter@1.0.0`);
    expect(JSON.parse(project.read(`package.json`)).scripts).toEqual({a: `echo $FROM_HOOK`});
  });

  test(`an aborted shell ends its processes and goes no further`, async () => {
    const puppets = await Puppets.start();
    const project = await makeProject({tasks: {all: [`${puppets.command(`a`)} ; echo > ran`, `sleep 1000 ; echo > ran`]}}, {yarn});

    const run = project.start(`all`);
    const a = await puppets.next(`a`);
    run.child.kill(`SIGTERM`);

    expect([(await run.result).code, a.isRunning, project.exists(`ran`)]).toEqual([143, false, false]);
  });

  test(`a setting of the wrong type, or a misspelt one, is named with its file and no stack trace`, async () => {
    const project = await makeProject({}, {yarn, install: false});
    const file = project.path(`.yarnrc.yml`);

    for (const [name, value, message] of [
      [`pnpWatchFix`, `yes`, `The setting pnpWatchFix takes true or false: Couldn't parse "yes" as a boolean in ${file}`],
      [`installCache`, [`a`], `The setting installCache takes a single value: `],
      [`nmNohoist`, {a: `b`}, `The setting nmNohoist takes a list of strings: it is a mapping in ${file}`],
      [`verifyDepsBeforRun`, `warn`, `(in ${file}) Did you mean "verifyDepsBeforeRun"?`],
    ]) {
      project.editSettings({[name]: value});

      const {code, stdout} = await project.yarn(`install`);
      expect([code, stdout, /\n +at /.test(stdout)]).toEqual([1, expect.stringContaining(message), false]);

      project.editSettings({[name]: undefined});
    }
  });

  test(`another plugin's command can call foreach, with its flags, its help and the guard`, async () => {
    const caller = `module.exports = {name: 'caller', factory: require => ({commands: [class extends require('@yarnpkg/cli').BaseCommand {
      static paths = [['each']];
      args = require('clipanion').Option.Proxy();
      execute() { return this.cli.run(['workspaces', 'foreach', ...this.args]); }
    }]})};`;

    const project = await makeProject({}, {yarn, plugins: [`./caller.cjs`], files: {'caller.cjs': caller}, settings: {enableTimers: false, verifyDepsBeforeRun: `error`}, workspaces: {
      a: {scripts: {show: `echo a`}},
    }});

    expect(await project.output(`each -A --prefix run show`)).toBe(`[a]: a\nDone\n`);
    expect(await project.output(`each --help`)).toContain(`--errors-only`);

    project.editManifest({dependencies: {greeter: `1.0.0`}});
    expect(await project.yarn(`each -A run show`)).toEqual({code: 1, stdout: ``, stderr: expect.stringContaining(`needs an install`)});
  });

  test(`single bundles beside the all-in-one define nothing twice, replace foreach, and supervise`, async () => {
    const project = await makeProject({backgroundScripts: {nap: {command: `echo up; sleep 1000`, ready: {log: `up`}}}, tasks: {check: {services: [`nap`], run: `echo checked`}}}, {
      yarn,
      bundles: [`tasks`, `importable-scripts`, `skein`, `workspaces-foreach`, `run-before-install`, `background-scripts`],
      settings: {enablePrePostScripts: true, backgroundLogLimit: `1MB`},
      workspaces: {a: {dependencies: on(`b`), scripts: {check: `echo a`}}, b: {scripts: {precheck: `echo pre`, check: `echo b`}}},
    });

    const lines = (await project.output(`workspaces foreach -t --prefix run check`)).match(/^\[[ab]\].*|.*checked$/gm);
    const [root, others] = [`[root]: [check] checked`, [`[b]: pre`, `[b]: b`, `[a]: a`]];

    // Before 4.13, Yarn goes by folder and not by name.
    expect(lines).toEqual(Number(yarn.split(`.`)[1]) < 13 ? [root, ...others] : [...others, root]);
  });
});

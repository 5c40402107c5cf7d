// Follows docs/tutorial.md on a terminal, command by command, with the real TypeScript, ESLint and Mocha of examples/.
import fs from 'fs';
import path from 'path';
import {stripVTControlCharacters} from 'util';

import {findFreePort, makeFolder, makeProject, ROOT, RunningProcess, testOnTerminal} from '../rig';

import {parseFields, readBlocks} from './pages';

const OMISSION = `...`;

const GIT_IDENTITY = {
  GIT_AUTHOR_NAME: `Test`,
  GIT_AUTHOR_EMAIL: `test@example.com`,
  GIT_COMMITTER_NAME: `Test`,
  GIT_COMMITTER_EMAIL: `test@example.com`,
  GIT_CONFIG_GLOBAL: `/dev/null`,
};

/** Splits a `console` block into its commands, each with the output and the exit code that the page gives it. */
function parseSession(text) {
  return text.split(/^\$ /m).slice(1).map(part => {
    const [command, ...output] = part.split(`\n`);
    const exitCode = Number(/# exits with (\d+)$/.exec(command)?.[1] ?? 0);

    return {command, exitCode, output: output.join(`\n`)};
  });
}

/** What is left on the screen. The live line of a long run is erased before anything else is printed. */
function readScreen(output) {
  const lines = output.split(/\r*\n/).map(line => line.split(`\r`).at(-1));
  return stripVTControlCharacters(lines.join(`\n`));
}

/** The lines, without what differs from run to run: times, pids, usage, the widths of columns, and the order. */
function listStableLines(text) {
  const stable = text
    .replace(/\b(\d+m )?[\d.]+m?s\b/g, `<time>`)
    .replace(/running +\d+ (.*) \d+% +[\d.]+ MB/g, `running <pid> $1 <usage>`);

  return stable.split(`\n`).map(line => line.trim().replace(/\s+/g, ` `)).filter(Boolean).sort();
}

/** A folder with the checkout in it as `skein`, and a `yarn` on the PATH. */
async function makeDesk(port) {
  const project = await makeProject({}, {folder: `shop`, realRegistry: true, install: false});
  const folder = path.dirname(project.root);

  // The tutorial makes `shop` itself. The rig still stops the background scripts there when the test ends.
  project.remove(`.`);
  fs.symlinkSync(ROOT, path.join(folder, `skein`));

  const bin = makeFolder();
  fs.writeFileSync(path.join(bin, `yarn`), `#!/bin/sh\nexec "${process.execPath}" "${project.release}" "$@"\n`, {mode: 0o755});

  const PATH = bin + path.delimiter + project.env.PATH;
  return {project, folder, env: {...project.env, ...GIT_IDENTITY, PATH, API_PORT: `${port}`, npm_config_update_notifier: `false`}};
}

/** The page quotes the example's package.json, but for the one task that the reader adds. */
function applyFields(project, {tasks: {ship, ...tasks} = {}, ...fields}) {
  const manifest = JSON.parse(project.read(`package.json`));
  expect(manifest).toMatchObject({...fields, tasks});

  if (ship !== undefined)
    project.editManifest({tasks: {...manifest.tasks, ship}});
}

testOnTerminal(`each command of the tutorial prints what the page shows`, async () => {
  const port = await findFreePort();
  const {project, folder, env} = await makeDesk(port);

  let cwd = folder;

  for (const {language, text} of readBlocks(`docs/tutorial.md`)) {
    if (language === `json`) {
      applyFields(project, parseFields(text));
      continue;
    }

    expect(language).toBe(`console`);

    for (const {command, exitCode, output} of parseSession(text.replaceAll(`4000`, port))) {
      const {code, stdout} = await new RunningProcess([`sh`, `-c`, command], {cwd, env, terminal: true}).result;

      const printed = listStableLines(readScreen(stdout));
      const shown = listStableLines(output).filter(line => line !== OMISSION);
      const isAbridged = output.split(`\n`).includes(OMISSION);

      expect({command, code, printed}).toEqual({command, code: exitCode, printed: isAbridged ? expect.arrayContaining(shown) : shown});

      if (command.startsWith(`cd `))
        cwd = path.join(cwd, command.slice(`cd `.length));
    }
  }

  expect(cwd).toBe(project.root);
}, 600_000);

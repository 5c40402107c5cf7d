import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {prepareManifestRewrite} from '@yarn-skein/core/config/rewriteManifest';
import {SkeinError} from '@yarn-skein/core/errors';
import {INSTALL_SCRIPTS} from '@yarn-skein/core/manifest/LayeredScripts';
import {formatCount} from '@yarn-skein/core/output/text';
import type {Workspace} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {Command, Option} from 'clipanion';

import {formatScriptsFile} from '../formatScriptsFile';
import {getImport, IMPORT_KEY, isBarePath} from '../ScriptsImport';
import {isSameInYarnShell, usesShSyntax} from '../sh/yarnShell';
import type {ShellScript} from '../toCommand';

/** `file` is the path as the user has typed it, and `reference` as package.json will have it. */
function checkDestination(workspace: Workspace, path: PortablePath, {file, reference}: {file: string, reference: string}): void {
  const existing = getImport(workspace);
  if (existing !== null)
    throw new SkeinError(`The scripts already come from ${existing.label}. Run "yarn scripts inline" first.`);

  if (!isBarePath(reference) || /\.[cm]?ts$/.test(reference)) {
    const fix = `Give a .js, .cjs, .mjs, .json or .yml path with no spaces or shell characters.`;
    throw new SkeinError(`"${file}" can't hold the scripts. ${fix}`);
  }

  if (xfs.existsSync(path)) {
    const fix = `Give another name, or import it by adding "${IMPORT_KEY}": "${reference}" to "scripts".`;
    throw new SkeinError(`${reference} already exists. ${fix}`);
  }
}

export class ExtractCommand extends Subcommand {
  static paths = [[`scripts`, `extract`]];

  static usage = Command.Usage({
    description: `move the workspace's scripts into a file`,
    details: `
      Writes a new file, by default \`package-scripts.js\`, and imports it from package.json. Install scripts stay in package.json,
      since an install never reads the file. A script that sh would read differently gets \`shell: "yarn"\`, and so keeps its
      meaning.
    `,
    examples: [
      [`Move the scripts into package-scripts.js`, `$0 scripts extract`],
      [`Move them into a YAML file`, `$0 scripts extract scripts.yml`],
    ],
  });

  file = Option.String({required: false});

  async execute(): Promise<number> {
    const {workspace, file = `package-scripts.js`, context: {stdout, stderr}} = this;

    const path = ppath.resolve(this.file === undefined ? workspace.cwd : this.context.cwd, npath.toPortablePath(file));
    const reference = ppath.relative(workspace.cwd, path);

    checkDestination(workspace, path, {file, reference});

    const entries = Object.entries<string>(workspace.manifest.raw.scripts ?? {});
    const moved = entries.filter(([name, command]) => typeof command === `string` && !INSTALL_SCRIPTS.has(name));

    if (moved.length === 0)
      throw new SkeinError(`package.json has no scripts that could be moved.`);

    const scripts = {...Object.fromEntries(entries.filter(entry => !moved.includes(entry))), [IMPORT_KEY]: reference};
    const writeManifest = prepareManifestRewrite(workspace, fields => ({...fields, scripts}));

    // A file's scripts are sh by default, and these were written for Yarn's shell.
    const fileScripts = moved.map(([name, text]): [string, ShellScript] => [name, {text, shell: isSameInYarnShell(text) ? `sh` : `yarn`}]);

    await xfs.mkdirPromise(ppath.dirname(path), {recursive: true});
    await xfs.writeFilePromise(path, formatScriptsFile(workspace, path, fileScripts));
    await writeManifest();

    for (const [name] of moved.filter(([, command]) => usesShSyntax(command))) {
      const fix = `Take out its "shell" to run it in sh.`;
      stderr.write(`Warning: "${name}" uses syntax that Yarn's shell lacks, and still runs there. ${fix}\n`);
    }

    stdout.write(`Moved ${formatCount(moved.length, `script`)} to ${reference}.\n`);

    const markedCount = fileScripts.filter(([, {shell}]) => shell === `yarn`).length;
    if (markedCount > 0) {
      const subject = formatCount(markedCount, `script has`, `scripts have`);
      stdout.write(`${subject} shell: "yarn", as sh might read ${markedCount === 1 ? `it` : `them`} differently.\n`);
    }

    return 0;
  }
}

import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {prepareManifestRewrite} from '@yarn-skein/core/config/rewriteManifest';
import {SkeinError} from '@yarn-skein/core/errors';
import {formatCount} from '@yarn-skein/core/output/text';
import {INSTALL_SCRIPTS} from '@yarn-skein/core/scripts/LayeredScripts';
import {npath, ppath, xfs} from '@yarnpkg/fslib';
import {Command, Option} from 'clipanion';

import {getImport, IMPORT_KEY, isBarePath} from '../ScriptsImport';
import {formatScriptsFile} from '../formatScriptsFile';
import {isSameInYarnShell, usesShSyntax} from '../sh/yarnShell';
import type {ShellScript} from '../toCommand';

export class ExtractCommand extends Subcommand {
  static paths = [[`scripts`, `extract`]];

  static usage = Command.Usage({
    description: `move the workspace's scripts into a file`,
    details: `Writes a new file, by default \`package-scripts.js\`, and imports it from package.json. Install scripts stay in package.json, since an install never reads the file. A script that sh would read differently gets \`shell: "yarn"\`, and so keeps its meaning.`,
    examples: [
      [`Move the scripts into package-scripts.js`, `$0 scripts extract`],
      [`Move them into a YAML file`, `$0 scripts extract scripts.yml`],
    ],
  });

  file = Option.String({required: false});

  async execute(): Promise<number> {
    const {workspace, file = `package-scripts.js`} = this;

    const path = ppath.resolve(this.file === undefined ? workspace.cwd : this.context.cwd, npath.toPortablePath(file));
    const reference = ppath.relative(workspace.cwd, path);

    const existing = getImport(workspace);
    if (existing !== null)
      throw new SkeinError(`The scripts already come from ${existing.label}. Run "yarn scripts inline" first.`);
    if (!isBarePath(reference) || /\.[cm]?ts$/.test(reference))
      throw new SkeinError(`"${file}" can't hold the scripts. Give a .js, .cjs, .mjs, .json or .yml path with no spaces or shell characters.`);
    if (xfs.existsSync(path))
      throw new SkeinError(`${reference} already exists. Give another name, or import it by adding "${IMPORT_KEY}": "${reference}" to "scripts".`);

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

    for (const [name] of moved.filter(([, command]) => usesShSyntax(command)))
      this.context.stderr.write(`Warning: "${name}" uses syntax that Yarn's shell lacks, and still runs there. Take out its "shell" to run it in sh.\n`);

    this.context.stdout.write(`Moved ${formatCount(moved.length, `script`)} to ${reference}.\n`);

    const markedCount = fileScripts.filter(([, {shell}]) => shell === `yarn`).length;
    if (markedCount > 0)
      this.context.stdout.write(`${formatCount(markedCount, `script has`, `scripts have`)} shell: "yarn", as sh might read ${markedCount === 1 ? `it` : `them`} differently.\n`);

    return 0;
  }
}

import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {prepareManifestRewrite} from '@yarn-skein/core/config/rewriteManifest';
import {SkeinError} from '@yarn-skein/core/errors';
import {remove} from '@yarn-skein/core/files/remove';
import {ppath, xfs} from '@yarnpkg/fslib';
import {Command} from 'clipanion';

import {formatScriptsFile} from '../formatScriptsFile';
import {getImport, getPlainScripts, type ScriptsImport} from '../ScriptsImport';
import {needsSh, type ShellScript, toCommand} from '../toCommand';

/** Why the file stays once these scripts have moved out of it. Null if nothing is lost by deleting it. */
async function findReasonToKeep({workspace, path}: ScriptsImport, moved: Array<[string, ShellScript]>): Promise<string | null> {
  const {project} = workspace;

  if (project.workspaces.some(other => other !== workspace && getImport(other)?.path === path))
    return `another workspace imports it`;
  if (await xfs.readFilePromise(path, `utf8`) !== formatScriptsFile(workspace, path, moved))
    return `it holds more than they do`;

  return ppath.contains(project.cwd, path) === null ? `it's outside the project, and others may import it` : null;
}

export class InlineCommand extends Subcommand {
  static paths = [[`scripts`, `inline`]];

  static usage = Command.Usage({
    description: `move imported scripts back into package.json`,
    details: `
      Writes the scripts as they evaluate now. One that Yarn's shell would read differently is written as a call of \`sh -c\`. The
      file is only deleted if it holds nothing else, not even a comment, and no other workspace imports it.
    `,
    examples: [[`Move the scripts back`, `$0 scripts inline`]],
  });

  async execute(): Promise<number> {
    const {workspace, context: {stdout, stderr}} = this;

    const source = getImport(workspace);
    if (source === null)
      throw new SkeinError(`package.json imports no scripts file.`);

    const {inlineScripts} = source;
    const moved = [...source.scripts].filter(([name]) => !inlineScripts.has(name));
    const scripts = getPlainScripts(source, toCommand);

    const reasonToKeep = await findReasonToKeep(source, moved);
    const writeManifest = prepareManifestRewrite(workspace, fields => ({...fields, scripts}));

    await writeManifest();
    if (reasonToKeep === null)
      remove(source.path);

    const fate = reasonToKeep === null ? `is deleted` : `is kept, as ${reasonToKeep}`;
    stdout.write(`Moved the scripts into package.json. ${source.label} ${fate}.\n`);

    const givenToSh = moved.filter(([, script]) => !script.byNameOnly && needsSh(script));
    if (givenToSh.length > 0)
      stdout.write(`These call sh, as Yarn's shell might read them differently: ${givenToSh.map(([name]) => name).join(`, `)}.\n`);

    // The workspaces below this one may call its scripts through nps too.
    const children = workspace.getRecursiveWorkspaceChildren().filter(child => getImport(child) === null);
    const commands = [...Object.values(scripts), ...children.flatMap(({manifest}) => [...manifest.scripts.values()])];

    if (commands.some(command => /\bnps\b/.test(command))) {
      const fix = `Replace those calls with "yarn <script>".`;
      stderr.write(`Warning: some scripts call nps, which Skein only provides beside a scripts file. ${fix}\n`);
    }

    return 0;
  }
}

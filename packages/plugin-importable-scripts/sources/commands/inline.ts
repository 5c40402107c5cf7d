import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {prepareManifestRewrite} from '@yarn-skein/core/config/rewriteManifest';
import {SkeinError} from '@yarn-skein/core/errors';
import {remove} from '@yarn-skein/core/files/remove';
import {npath, xfs} from '@yarnpkg/fslib';
import {Command} from 'clipanion';

import {getImport, getPlainScripts} from '../ScriptsImport';
import {formatScriptsFile} from '../formatScriptsFile';
import {needsSh, toCommand} from '../toCommand';

export class InlineCommand extends Subcommand {
  static paths = [[`scripts`, `inline`]];

  static usage = Command.Usage({
    description: `move imported scripts back into package.json`,
    details: `Writes the scripts as they evaluate now. One that Yarn's shell would read differently is written as a call of \`sh -c\`. The file is only deleted if it holds nothing else, not even a comment, and no other workspace imports it.`,
    examples: [[`Move the scripts back`, `$0 scripts inline`]],
  });

  async execute(): Promise<number> {
    const {project, workspace, context: {stdout, stderr}} = this;

    const source = getImport(workspace);
    if (source === null)
      throw new SkeinError(`package.json imports no scripts file.`);

    const {inlineScripts} = source;
    const moved = [...source.scripts].filter(([name]) => !inlineScripts.has(name));
    const scripts = getPlainScripts(source, toCommand);

    const isExtracted = await xfs.readFilePromise(source.path, `utf8`) === formatScriptsFile(workspace, source.path, moved);
    const isShared = project.workspaces.some(other => other !== workspace && getImport(other)?.path === source.path);
    const isSpent = isExtracted && !isShared;

    const writeManifest = prepareManifestRewrite(workspace, fields => ({...fields, scripts}));

    await writeManifest();
    if (isSpent)
      remove(npath.fromPortablePath(source.path));

    stdout.write(`Moved the scripts into package.json. ${source.label} ${isSpent ? `is deleted` : `is kept, as ${isShared ? `another workspace imports it` : `it holds more than they do`}`}.\n`);

    const givenToSh = moved.filter(([, script]) => !script.byNameOnly && needsSh(script));
    if (givenToSh.length > 0)
      stdout.write(`These call sh, as Yarn's shell might read them differently: ${givenToSh.map(([name]) => name).join(`, `)}.\n`);

    // The workspaces below this one may call its scripts through nps too.
    const children = workspace.getRecursiveWorkspaceChildren().filter(child => getImport(child) === null);
    const commands = [...Object.values(scripts), ...children.flatMap(({manifest}) => [...manifest.scripts.values()])];

    if (commands.some(command => /\bnps\b/.test(command)))
      stderr.write(`Warning: some scripts call nps, which Skein only provides beside a scripts file. Replace those calls with "yarn <script>".\n`);

    return 0;
  }
}

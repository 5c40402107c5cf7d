import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {prepareManifestRewrite} from '@yarn-skein/core/config/rewriteManifest';
import {SkeinError} from '@yarn-skein/core/errors';
import {xfs} from '@yarnpkg/fslib';
import {Command} from 'clipanion';

import {getImport, getPlainScripts} from '../ScriptsImport';
import {formatScriptsFile} from '../formatScriptsFile';

export class InlineCommand extends Subcommand {
  static paths = [[`scripts`, `inline`]];

  static usage = Command.Usage({
    description: `move imported scripts back into package.json`,
    details: `Writes the scripts as they evaluate now. The file is only deleted if it holds nothing else, not even a comment, and no other workspace imports it.`,
    examples: [[`Move the scripts back`, `$0 scripts inline`]],
  });

  async execute(): Promise<number> {
    const {project, workspace, context: {stdout, stderr}} = this;

    const source = getImport(workspace);
    if (source === null)
      throw new SkeinError(`package.json imports no scripts file.`);

    const moved = [...source.load().keys()].filter(name => !source.inlineScripts.has(name)).map((name): [string, string] => [name, source.scripts.get(name)!.written]);

    // What `extract` wrote came from package.json, and goes back as it was. Any other file's scripts may need `sh`.
    const isExtracted = await xfs.readFilePromise(source.path, `utf8`) === formatScriptsFile(workspace, source.path, moved);
    const scripts = {...getPlainScripts(source), ...isExtracted && Object.fromEntries(moved)};

    const isShared = project.workspaces.some(other => other !== workspace && getImport(other)?.path === source.path);
    const isSpent = isExtracted && !isShared;

    const writeManifest = prepareManifestRewrite(workspace, fields => ({...fields, scripts}));

    await writeManifest();
    if (isSpent)
      await xfs.unlinkPromise(source.path);

    stdout.write(`Moved the scripts into package.json. ${source.label} ${isSpent ? `is deleted` : `is kept, as ${isShared ? `another workspace imports it` : `it holds more than they do`}`}.\n`);

    if (Object.values(scripts).some(command => /\bnps\b/.test(command)))
      stderr.write(`Warning: some scripts call nps, which Skein only provides beside a scripts file. Replace those calls with "yarn <script>".\n`);

    return 0;
  }
}

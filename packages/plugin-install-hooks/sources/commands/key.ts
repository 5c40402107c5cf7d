import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {getWorkspace} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {describeFocus} from '@yarn-skein/core/install/focus';
import {InstallMode} from '@yarnpkg/core';
import {Command, Option} from 'clipanion';

import {getCacheKey} from '../cache/key';

export class KeyCommand extends Subcommand {
  static paths = [[`install-cache`, `key`]];

  static usage = Command.Usage({
    description: `print the key of the tree that an install would make`,
    details: `The key covers all that shapes the tree on this machine. It needs no install and no \`installCache\` setting.`,
    examples: [
      [`The key of \`yarn install\``, `$0 install-cache key`],
      [`The key of \`yarn workspaces focus api --production\``, `$0 install-cache key --focus api --production`],
    ],
  });

  focus = Option.Array(`--focus`, {description: `As for \`yarn workspaces focus\` on this workspace; may be repeated`});
  production = Option.Boolean(`--production`, false, {description: `As for \`yarn workspaces focus --production\`, on all workspaces unless some are named`});
  mode = Option.String(`--mode`, {description: `As for \`yarn install --mode=skip-build\``});

  async execute(): Promise<number> {
    const {project, production, mode} = this;

    if (mode !== undefined && mode !== InstallMode.SkipBuild)
      throw new SkeinError(`--mode takes "${InstallMode.SkipBuild}", but got "${mode}".`);

    const workspaces = this.focus?.map(name => getWorkspace(project, name, `--focus`)) ?? null;
    const focus = workspaces !== null || production ? describeFocus(project, {workspaces, production}) : null;

    this.context.stdout.write(`${await getCacheKey(project, {focus, mode})}\n`);
    return 0;
  }
}

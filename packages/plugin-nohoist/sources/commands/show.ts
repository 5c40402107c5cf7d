import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {Command, Option} from 'clipanion';

import {showCopies} from '../show/showCopies';

export class ShowCommand extends Subcommand {
  static paths = [[`nohoist`]];

  static usage = Command.Usage({
    description: `show the packages that are kept inside their workspace`,
    details: `
      Lists each copy that the last install kept inside a workspace, with the reason and the pattern.
      The patterns come from the \`workspaces.nohoist\` field of package.json and from the \`nmNohoist\` setting.

      With a package's name, which may have wildcards, it lists only that package, and exits with 1 if it was kept nowhere.
    `,
    examples: [
      [`Show everything that was kept`, `$0 nohoist`],
      [`Show where one package was kept`, `$0 nohoist react-native`],
      [`Print the packages of a scope as JSON`, `$0 nohoist '@babel/*' --json`],
    ],
  });

  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each copy`});

  packageName = Option.String({name: `package`, required: false});

  async execute(): Promise<number> {
    const {project, packageName, json, context: {stdout, stderr}} = this;
    return await showCopies(project, {packageName, json, stdout, stderr});
  }
}

import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {Command, Option} from 'clipanion';

import {runDoctor} from '../doctor/runDoctor';

export class DoctorCommand extends Subcommand {
  static paths = [[`pnp`, `doctor`]];

  static usage = Command.Usage({
    description: `find what will break under Plug'n'Play`,
    details: `
      Reads the installed packages and the workspaces' sources, and gives the fix for each problem that it finds.
      Exits with 1 if any is left.

      With \`--fix\`, it makes the changes to .yarnrc.yml that are safe, and keeps the comments there. It edits no other file.
    `,
    examples: [
      [`Check the project`, `$0 pnp doctor`],
      [`Apply the safe fixes`, `$0 pnp doctor --fix`],
    ],
  });

  fix = Option.Boolean(`--fix`, false, {description: `Apply the safe fixes to .yarnrc.yml`});
  strict = Option.Boolean(`--strict`, false, {
    description: `Also report the harmless ways in which the types view is looser than Plug'n'Play`,
  });
  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each finding`});

  async execute(): Promise<number> {
    const {project, fix, strict, json, context: {stdout}} = this;
    return await runDoctor(project, {fix, strict, json, stdout});
  }
}

import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {Command, Option} from 'clipanion';

import {checkPeers} from '../policy/checkPeers';

export class PeersCheckCommand extends Subcommand {
  static paths = [[`peers`, `check`]];

  static usage = Command.Usage({
    description: `list the unmet peer dependencies`,
    details: `
      Reports each peer dependency that is missing or out of range, and that \`peerDependencyRules\` doesn't accept.
      It goes by the lockfile, and needs neither an install nor the network. It exits with 1 if it finds any.

      Those that have one cause are one finding, with one fix and a few of their chains. \`--verbose\` shows every chain.

      With \`--fix\`, it first adds each missing peer to the workspace that has to provide it, and installs as \`yarn add\` does.
    `,
    examples: [
      [`Check the project`, `$0 peers check`],
      [`Show every chain`, `$0 peers check --verbose`],
      [`Print a line of JSON for each problem`, `$0 peers check --json`],
      [`Add the missing peers`, `$0 peers check --fix`],
    ],
  });

  json = Option.Boolean(`--json`, false, {description: `Format the output as an NDJSON stream`});
  verbose = Option.Boolean(`-v,--verbose`, false, {description: `Show every chain of each finding`});
  fix = Option.Boolean(`--fix`, false, {description: `Add the missing peers to package.json`});

  async execute(): Promise<number> {
    const {project, json, verbose, fix, context: {stdout, stderr}} = this;
    return await checkPeers(project, {json, isVerbose: verbose, fix, stdout, stderr});
  }
}

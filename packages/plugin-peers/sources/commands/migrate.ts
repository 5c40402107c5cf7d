import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {Command} from 'clipanion';

import {migrateManifests} from '../manifest/migrateManifests';

export class PeersMigrateCommand extends Subcommand {
  static paths = [[`peers`, `migrate`]];

  static usage = Command.Usage({
    description: `rewrite peer dependencies in the standard spelling`,
    details: `
      In every workspace, this moves \`optional:\`, \`||\`, \`strict:\`, \`optionalPeerDependencies\` and \`strictPeers\`
      into \`peerDependenciesMeta\`. The project means the same afterwards, and its lockfile doesn't change.

      What has no standard spelling is kept, and listed.
    `,
    examples: [[`Rewrite every package.json that needs it`, `$0 peers migrate`]],
  });

  async execute(): Promise<number> {
    const {project, context: {stdout, stderr}} = this;

    await migrateManifests(project, {stdout, stderr});
    return 0;
  }
}

import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {getManifestName} from '@yarn-skein/core/config/fields';
import {prepareManifestRewrite} from '@yarn-skein/core/config/rewriteManifest';
import type {Workspace} from '@yarnpkg/core';
import {Command} from 'clipanion';

import {EXTRA_META_KEYS, getEntries, readExtraMeta} from '../manifest/spellings';
import {moveFlagsToMeta} from '../manifest/standardize';
import {validateManifest} from '../manifest/validateManifest';

/** Null if the package.json needs no change. */
function prepareMigration(workspace: Workspace): (() => Promise<void>) | null {
  const {manifest} = workspace;
  const before = JSON.stringify(manifest.raw);

  validateManifest(getManifestName(workspace), manifest);
  moveFlagsToMeta(manifest.raw);

  return JSON.stringify(manifest.raw) === before ? null : prepareManifestRewrite(workspace, () => manifest.raw);
}

function listNonStandard({manifest: {raw}}: Workspace): Array<string> {
  return [
    ...getEntries(raw.peerDependencies).flatMap(([name]) => name.includes(`*`) ? [name] : []),
    ...[...readExtraMeta(raw)].flatMap(([name, meta]) => EXTRA_META_KEYS.filter(key => key in meta).map(key => `${key} for ${name}`)),
    ...raw.virtualDependencies === undefined ? [] : [`virtualDependencies`],
  ];
}

export class MigrateCommand extends Subcommand {
  static paths = [[`peers`, `migrate`]];

  static usage = Command.Usage({
    description: `rewrite peer dependencies in the standard spelling`,
    details: `
      In every workspace, this moves \`optional:\`, \`||\`, \`strict:\`, \`optionalPeerDependencies\` and \`strictPeers\` into \`peerDependenciesMeta\`. The project means the same afterwards, and its lockfile doesn't change.

      What has no standard spelling is kept, and listed.
    `,
    examples: [[`Rewrite every package.json that needs it`, `$0 peers migrate`]],
  });

  async execute(): Promise<number> {
    const {project, context: {stdout, stderr}} = this;

    // A mistake in one file leaves them all as they are.
    const writers = new Map(project.workspaces.map(workspace => [workspace, prepareMigration(workspace)]));

    for (const [workspace, write] of writers) {
      const file = getManifestName(workspace);

      if (write !== null) {
        await write();
        stdout.write(`Rewrote ${file}.\n`);
      }

      const kept = listNonStandard(workspace);
      if (kept.length > 0)
        stderr.write(`Note: ${file} keeps what only Skein understands: ${kept.join(`, `)}.\n`);
    }

    if ([...writers.values()].every(write => write === null))
      stdout.write(`There is nothing to rewrite.\n`);

    return 0;
  }
}

import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import type {Workspace} from '@yarnpkg/core';
import {Filename, ppath, xfs} from '@yarnpkg/fslib';
import {Command} from 'clipanion';

import {EXTRA_META_KEYS, getEntries, readExtraMeta} from '../manifest/spellings';
import {moveFlagsToMeta} from '../manifest/standardize';
import {getManifestName, validateManifest} from '../manifest/validateManifest';

/** Returns whether the file has changed. `persistManifest` would also sort and normalise other fields. */
async function migrate({cwd, manifest}: Workspace): Promise<boolean> {
  const before = JSON.stringify(manifest.raw);

  moveFlagsToMeta(manifest.raw);
  if (JSON.stringify(manifest.raw) === before)
    return false;

  const path = ppath.join(cwd, Filename.manifest);
  const text = await xfs.readFilePromise(path, `utf8`);

  // What is around the object stays: a byte-order mark, and a last newline or none.
  const body = JSON.stringify(manifest.raw, null, manifest.indent);
  await xfs.changeFilePromise(path, `${text.slice(0, text.indexOf(`{`))}${body}${text.slice(text.lastIndexOf(`}`) + 1)}`, {automaticNewlines: true});

  return true;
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

    for (const {cwd, manifest} of project.workspaces)
      validateManifest(getManifestName(project, cwd), manifest);

    let hasChanged = false;

    for (const workspace of project.workspaces) {
      const file = getManifestName(project, workspace.cwd);

      if (await migrate(workspace)) {
        stdout.write(`Rewrote ${file}.\n`);
        hasChanged = true;
      }

      const kept = listNonStandard(workspace);
      if (kept.length > 0)
        stderr.write(`Note: ${file} keeps what only Skein understands: ${kept.join(`, `)}.\n`);
    }

    if (!hasChanged)
      stdout.write(`There is nothing to rewrite.\n`);

    return 0;
  }
}

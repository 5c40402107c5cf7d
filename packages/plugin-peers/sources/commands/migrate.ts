import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {SkeinError} from '@yarn-skein/core/errors';
import type {Workspace} from '@yarnpkg/core';
import {Filename, ppath, xfs} from '@yarnpkg/fslib';
import {Command} from 'clipanion';

import {EXTRA_META_KEYS, getEntries, readExtraMeta} from '../manifest/spellings';
import {moveFlagsToMeta} from '../manifest/standardize';
import {getManifestName, validateManifest} from '../manifest/validateManifest';

/** The new text of a package.json; null if it needs no change. `persistManifest` would also sort and normalise other fields. */
async function migrate({project, cwd, manifest}: Workspace): Promise<string | null> {
  const file = getManifestName(project, cwd);
  const before = JSON.stringify(manifest.raw);

  validateManifest(file, manifest);
  moveFlagsToMeta(manifest.raw);

  if (JSON.stringify(manifest.raw) === before)
    return null;

  const bytes = await xfs.readFilePromise(ppath.join(cwd, Filename.manifest));
  const text = bytes.toString();

  if (!bytes.equals(Buffer.from(text)))
    throw new SkeinError(`${file} isn't UTF-8, and rewriting it would damage its text. Save it as UTF-8 first.`);

  // What is around the object stays: a byte-order mark, and a last newline or none.
  return `${text.slice(0, text.indexOf(`{`))}${JSON.stringify(manifest.raw, null, manifest.indent)}${text.slice(text.lastIndexOf(`}`) + 1)}`;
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
    const texts = new Map<Workspace, string | null>();
    for (const workspace of project.workspaces)
      texts.set(workspace, await migrate(workspace));

    for (const [workspace, text] of texts) {
      const file = getManifestName(project, workspace.cwd);

      if (text !== null) {
        await xfs.changeFilePromise(ppath.join(workspace.cwd, Filename.manifest), text, {automaticNewlines: true});
        stdout.write(`Rewrote ${file}.\n`);
      }

      const kept = listNonStandard(workspace);
      if (kept.length > 0)
        stderr.write(`Note: ${file} keeps what only Skein understands: ${kept.join(`, `)}.\n`);
    }

    if ([...texts.values()].every(text => text === null))
      stdout.write(`There is nothing to rewrite.\n`);

    return 0;
  }
}

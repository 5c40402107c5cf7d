import {getManifestName} from '@yarn-skein/core/config/fields';
import {prepareManifestRewrite} from '@yarn-skein/core/config/rewriteManifest';
import type {Project, Workspace} from '@yarnpkg/core';
import type {Writable} from 'stream';

import {EXTRA_META_KEYS, getEntries, readExtraMeta} from './spellings';
import {moveFlagsToMeta} from './standardize';
import {validateManifest} from './validateManifest';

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

/** Rewrites the peers of every workspace in the standard spelling, and lists what has none. */
export async function migrateManifests(project: Project, {stdout, stderr}: {stdout: Writable, stderr: Writable}): Promise<void> {
  // Every file is checked before any is written, so that a mistake in one leaves them all as they are.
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
}

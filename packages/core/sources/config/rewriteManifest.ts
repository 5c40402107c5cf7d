import type {Workspace} from '@yarnpkg/core';
import {Filename, ppath, xfs} from '@yarnpkg/fslib';

import {SkeinError} from '../errors';

/**
 * Changes a package.json and nothing else about it; `persistManifest` would also sort and normalise fields.
 * It resolves with the function that writes, so that several files can be checked before any is changed.
 */
export async function prepareManifestRewrite({cwd, relativeCwd, manifest}: Workspace, edit: (fields: Record<string, unknown>) => object): Promise<() => Promise<void>> {
  const path = ppath.join(cwd, Filename.manifest);

  const bytes = await xfs.readFilePromise(path);
  const text = bytes.toString();

  if (!bytes.equals(Buffer.from(text)))
    throw new SkeinError(`${ppath.join(relativeCwd, Filename.manifest)} isn't UTF-8, and rewriting it would damage its text. Save it as UTF-8 first.`);

  // What is around the object stays: a byte-order mark, and a last newline or none.
  const [, before, body, after] = /^(\uFEFF?)(.*?)(\r?\n)?$/s.exec(text)!;
  const edited = `${before}${JSON.stringify(edit(JSON.parse(body || `{}`)), null, manifest.indent)}${after ? `\n` : ``}`;

  return () => xfs.changeFilePromise(path, edited, {automaticNewlines: true});
}

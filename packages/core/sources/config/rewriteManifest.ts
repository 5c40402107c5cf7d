import type {Workspace} from '@yarnpkg/core';
import {Filename, ppath, xfs} from '@yarnpkg/fslib';

import {readEditableText} from '../files/readEditableText';
import {getManifestName} from './fields';

/**
 * Changes a package.json and nothing else about it; `persistManifest` would also sort and normalise fields.
 * It returns the function that writes, so that several files can be checked before any is changed.
 */
export function prepareManifestRewrite(workspace: Workspace, edit: (fields: Record<string, unknown>) => object): () => Promise<void> {
  const path = ppath.join(workspace.cwd, Filename.manifest);

  const text = readEditableText(path, getManifestName(workspace));

  // What is around the object stays: a byte-order mark, and a last newline or none.
  const [, before, body, after] = /^(\uFEFF?)(.*?)(\r?\n)?$/s.exec(text)!;
  const edited = `${before}${JSON.stringify(edit(JSON.parse(body || `{}`)), null, workspace.manifest.indent)}${after ? `\n` : ``}`;

  return () => xfs.changeFilePromise(path, edited, {automaticNewlines: true});
}

import {SkeinError} from '@yarn-skein/core/errors';
import type {Project} from '@yarnpkg/core';
import {npath, ppath, xfs} from '@yarnpkg/fslib';

import {editYaml} from './editYaml';
import type {Finding} from './Finding';

/** Edits the project's .yarnrc.yml, and returns the findings that this has fixed. */
export function applyFixes({cwd, configuration}: Project, findings: Array<Finding>): Set<Finding> {
  const path = ppath.join(cwd, configuration.get(`rcFilename`));
  const fixed = new Set<Finding>();

  const content = xfs.existsSync(path) ? xfs.readFileSync(path) : Buffer.alloc(0);

  let text = content.toString();
  if (findings.some(({edit}) => edit !== undefined) && !content.equals(Buffer.from(text)))
    throw new SkeinError(`${npath.fromPortablePath(path)} isn't in UTF-8, so an edit would garble it. Save it as UTF-8, and try again.`);

  for (const finding of findings) {
    // A variable would override the file.
    const edited = finding.edit && configuration.sources.get(finding.edit.keys[0]) !== `<environment>` ? editYaml(text, finding.edit) : null;

    if (edited !== null) {
      text = edited;
      fixed.add(finding);
    }
  }

  if (fixed.size > 0)
    xfs.writeFileSync(path, text);

  return fixed;
}

import {editYarnrc} from '@yarn-skein/core/config/editYarnrc';
import {readEditableText} from '@yarn-skein/core/files/readEditableText';
import type {Project} from '@yarnpkg/core';
import {ppath, xfs} from '@yarnpkg/fslib';

import type {Finding} from './Finding';

/** Edits the project's .yarnrc.yml, and returns the findings that this has fixed. */
export function applyFixes({cwd, configuration}: Project, findings: Array<Finding>): Set<Finding> {
  const path = ppath.join(cwd, configuration.get(`rcFilename`));
  const fixed = new Set<Finding>();

  let text = findings.some(({edit}) => edit) && xfs.existsSync(path) ? readEditableText(path, ppath.basename(path)) : ``;

  for (const finding of findings) {
    // When a setting comes from an environment variable, a change to the file would have no effect.
    if (!finding.edit || configuration.sources.get(finding.edit.keys[0]) === `<environment>`)
      continue;

    const edited = editYarnrc(text, finding.edit);

    if (edited !== null) {
      text = edited;
      fixed.add(finding);
    }
  }

  if (fixed.size > 0)
    xfs.writeFileSync(path, text);

  return fixed;
}

import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {fieldPath, locateField} from '@yarn-skein/core/config/fields';
import {describeError} from '@yarn-skein/core/errors';
import {MessageName, type Project, type Report} from '@yarnpkg/core';

import {describeOlderLinker} from './linkerVersion';
import {readRules} from './patterns/rules';
import {describeOtherLinker, getWorkspacesField, isNohoistAll, isNohoistRequested} from './request';

/** Replaces Yarn's deprecation warning with a check of the patterns, before anything is fetched. */
export function validate(project: Project, report: Pick<Report, `reportWarning` | `reportError`>): void {
  for (const workspace of project.workspaces) {
    const {manifest} = workspace;
    manifest.errors = manifest.errors.filter(({message}) => !message.startsWith(`'nohoist' is deprecated`));

    for (const key of Object.keys(getWorkspacesField(workspace))) {
      const suggestion = didYouMean(key, [`nohoist`]);
      const place = locateField(workspace, fieldPath(`workspaces`, key));

      if (suggestion !== ``)
        report.reportWarning(MessageName.INVALID_MANIFEST, `${place}: unknown field.${suggestion}`);
    }
  }

  if (!isNohoistRequested(project))
    return;

  const subject = isNohoistAll(project) ? `--nohoist-all and nohoist patterns have` : `The nohoist patterns have`;
  const notice = describeOtherLinker(project, subject);
  if (notice !== null)
    return report.reportWarning(MessageName.UNNAMED, notice);

  const olderLinker = describeOlderLinker();
  if (olderLinker !== null)
    report.reportWarning(MessageName.UNNAMED, olderLinker);

  try {
    readRules(project);
  } catch (error) {
    report.reportError(MessageName.INVALID_MANIFEST, describeError(error));
  }
}

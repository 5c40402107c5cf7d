import {getManifestName} from '@yarn-skein/core/config/fields';
import {SkeinError} from '@yarn-skein/core/errors';
import {MessageName, type Project, type Workspace} from '@yarnpkg/core';

import {validateManifest} from './manifest/validateManifest';
import {readRules} from './policy/Rules';
import {validatePeerRanges} from './ranges/validatePeerRanges';

/** Throws for the first mistake in a workspace's package.json. */
export function validateWorkspace(workspace: Workspace): void {
  validateManifest(getManifestName(workspace), workspace.manifest);
  validatePeerRanges(workspace);
}

/** Reports the first mistake of each file, so that one install tells of them all. */
export function validateProject(project: Project, report: {reportError: (name: MessageName, text: string) => void}): void {
  const checks = [() => readRules(project.configuration), ...project.workspaces.map(workspace => () => validateWorkspace(workspace))];

  for (const check of checks) {
    try {
      check();
    } catch (error) {
      if (!(error instanceof SkeinError))
        throw error;

      report.reportError(MessageName.INVALID_MANIFEST, error.message);
    }
  }
}

import {hasScriptIfLoadable, INSTALL_SCRIPTS} from '@yarn-skein/core/manifest/LayeredScripts';
import type {Workspace} from '@yarnpkg/core';

/** The scripts that `enablePrePostScripts` puts around a script or a task. */
export function getPrePostScripts({project, manifest}: Workspace, name: string): {pre: string | null, post: string | null} {
  const isEnabled = project.configuration.get(`enablePrePostScripts`);

  // Yarn itself runs `preinstall` and `postinstall` around `install`.
  if (!isEnabled || INSTALL_SCRIPTS.has(name) || isPrePostScript(manifest.scripts, name))
    return {pre: null, post: null};

  const find = (candidate: string): string | null => hasScriptIfLoadable(manifest.scripts, candidate) ? candidate : null;

  return {pre: find(`pre${name}`), post: find(`post${name}`)};
}

/** Whether a name is `preX` or `postX` for an `X` that exists. */
export function isPrePostScript(scripts: Map<string, string>, name: string): boolean {
  return /^(pre|post)/.test(name) && hasScriptIfLoadable(scripts, name.replace(/^(pre|post)/, ``));
}

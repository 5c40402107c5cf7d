import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {resolveFocus} from '@yarn-skein/core/install/focus';
import type {InstallRequest} from '@yarn-skein/core/seams/installRequest';
import type {Project} from '@yarnpkg/core';

import {getCacheKey} from '../cache/key';

/** What a hook is told about its install. */
export interface HookFacts {
  request: InstallRequest;
  /** The names of the workspaces that a focus asks for. */
  focus: Array<string>;
  cacheKey: string;
  lockfileChanged: boolean;
  treeChanged: boolean;
}

/** For a project that can't be read yet. The install may repair its lockfile, or the hook its manifests. */
export function getBareFacts(request: InstallRequest): HookFacts {
  const focus = request.kind === `focus` ? request.workspaceNames ?? [] : [];
  return {request, focus, cacheKey: ``, lockfileChanged: false, treeChanged: false};
}

export async function getFacts(project: Project, request: InstallRequest): Promise<HookFacts> {
  const focus = resolveFocus(project, request);
  const focused = focus === null ? [] : project.workspaces.filter(({relativeCwd}) => focus.requested?.includes(relativeCwd) ?? true);

  // A hook would file an unknown install's tree under the key of a full one.
  const cacheKey = request.kind === `unknown` ? `` : await getCacheKey(project, {focus, mode: request.mode});

  return {...getBareFacts(request), focus: focused.map(getWorkspaceName).sort(), cacheKey};
}

export function toVariables({request, focus, cacheKey, lockfileChanged, treeChanged}: HookFacts): Record<string, string> {
  return {
    SKEIN_TRIGGER: request.trigger,
    SKEIN_INSTALL_MODE: request.mode ?? ``,
    SKEIN_FOCUS: focus.join(` `),
    SKEIN_PRODUCTION: `${request.kind === `focus` && request.production}`,
    SKEIN_CACHE_KEY: cacheKey,
    SKEIN_LOCKFILE_CHANGED: `${lockfileChanged}`,
    SKEIN_TREE_CHANGED: `${treeChanged}`,
    SKEIN_HOOKS: `off`,
  };
}

import type {} from '@yarn-skein/core/hooks';
import {findScriptWorkspace} from '@yarn-skein/core/scripts/findScriptWorkspace';
import type {Hooks} from '@yarnpkg/core';
import type {Hooks as PackHooks} from '@yarnpkg/plugin-pack';

import {findImport, findImportAbove, getImport, getPlainScripts} from './ScriptsImport';
import {toPortableCommand} from './toCommand';

export const hooks: Hooks & PackHooks = {
  addWorkspaceScripts: (workspace, getLayers) => {
    const source = findImport(workspace);
    if (source !== null)
      getLayers().source = source;
  },

  // If nps is a dependency, its own binary takes this one's place.
  setupScriptEnvironment: async (project, env, makePathWrapper) => {
    const workspace = findScriptWorkspace(project, env);

    if (workspace !== null && findImportAbove(project, workspace.cwd) !== null)
      await makePathWrapper(`nps`, process.execPath, [process.argv[1], `__skein`, `nps`]);
  },

  wrapScriptExecution: async (executor, project, locator, name, {script, stderr}) => async () => {
    try {
      return await executor();
    } catch (error) {
      const {reportSyntaxError} = await import(`./reportSyntaxError`);
      return await reportSyntaxError(error, {workspace: project.tryWorkspaceByLocator(locator), name, script, stderr});
    }
  },

  beforeWorkspacePacking: (workspace, rawManifest) => {
    const source = getImport(workspace);
    if (source !== null)
      Object.assign(rawManifest, {scripts: getPlainScripts(source, toPortableCommand)});
  },
};

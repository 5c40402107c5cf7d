import type {} from '@yarn-skein/core/hooks';
import {getCommandPath} from '@yarn-skein/core/seams/command';
import type {Hooks, Project} from '@yarnpkg/core';
import type {Hooks as EssentialsHooks} from '@yarnpkg/plugin-essentials';
import type {Hooks as PackHooks} from '@yarnpkg/plugin-pack';

import {adoptPeerRange} from './manifest/dialect';
import {LIST_FIELDS} from './manifest/spellings';
import {hasReplacedRanges} from './ranges/writtenRange';
import {settings} from './settings';

/**
 * The commands that go by which workspace depends on which. Any other might edit dependencies, as `add`, `up`
 * and `constraints` do, and so has to see each package.json as it is.
 */
const GRAPH_COMMANDS = new Set([`workspaces`, `run`, `tasks`, `install-cache`, `skein`]);

function sharesDependencies({configuration, workspaces}: Project): boolean {
  return configuration.get(`resolvePeersFromWorkspaceRoot`) || workspaces.some(({manifest}) => manifest.raw.virtualDependencies !== undefined);
}

export const hooks: Hooks & EssentialsHooks & PackHooks = {
  afterWorkspacesSetup: async (project, command) => {
    const path = getCommandPath(command);

    const replaced = project.workspaces.map(({manifest}) => manifest).filter(hasReplacedRanges);
    if (replaced.length > 0)
      (await import(`./ranges/restoreWrittenRanges`)).restoreRangesIfInUse(project, replaced);

    if (path === `workspaces focus`)
      await (await import(`./resolution/prepareFocus`)).prepareFocus(project, Reflect.get(command, `production`) === true);
    else if (path === `pack` || path === `npm publish`)
      await (await import(`./manifest/pack`)).checkPackable(project, command.context.cwd);
    else if (GRAPH_COMMANDS.has(command.path[0]) && sharesDependencies(project))
      await (await import(`./sharing/linkWorkspaces`)).linkWorkspaces(project, {isLenient: command.path[0] !== `workspaces`});
  },

  validateProject: async (project, report) => (await import(`./validateProject`)).validateProject(project, report),

  replaceResolution: async (_, project) => async options => (await import(`./resolution/resolveProject`)).resolveProject(project, options),

  beforeWorkspacePacking: async (workspace, packed) => (await import(`./manifest/pack`)).standardizePacked(workspace, packed as Record<string, unknown>),

  afterWorkspaceDependencyAddition: async ({manifest}, target, descriptor) => adoptPeerRange(manifest, target, descriptor),
  afterWorkspaceDependencyReplacement: async ({manifest}, target, _, descriptor) => adoptPeerRange(manifest, target, descriptor),

  collectInstallInputs: async (project, inputs) => {
    for (const name of Object.keys(settings))
      inputs.settings.add(name);
    for (const field of [...Object.values(LIST_FIELDS), `peerDependenciesMeta`, `virtualDependencies`])
      inputs.fields.add(field);

    // A focus may leave the root out, and still take peers from it.
    if (project.configuration.get(`resolvePeersFromWorkspaceRoot`))
      inputs.packages.add(project.cwd);

    if (sharesDependencies(project))
      for (const folder of await (await import(`./sharing/Merger`)).listLocalSources(project))
        inputs.packages.add(folder);
  },
};

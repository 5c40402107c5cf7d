import type {} from '@yarn-skein/core/hooks';
import {getCommandPath} from '@yarn-skein/core/seams/command';
import type {Hooks, Project} from '@yarnpkg/core';
import type {Hooks as EssentialsHooks} from '@yarnpkg/plugin-essentials';
import type {Hooks as PackHooks} from '@yarnpkg/plugin-pack';

import {getReportStyle} from './commands/install';
import {adoptPeerRange} from './manifest/dialect';
import {warnOfMissedStrictPeers} from './manifest/lateStrictPeers';
import {LIST_FIELDS} from './manifest/spellings';
import {hasReplacedRanges} from './ranges/writtenRange';
import {settings} from './settings';

/**
 * The commands that go by which workspace depends on which. Any other might edit dependencies, as `add`, `up`
 * and `constraints` do, and so has to see each package.json as it is.
 */
const GRAPH_COMMANDS = new Set([`workspaces`, `run`, `tasks`, `install-cache`, `skein`]);

function sharesDependencies({configuration, workspaces}: Project): boolean {
  return configuration.get(`resolvePeersFromWorkspaceRoot`)
    || workspaces.some(({manifest}) => manifest.raw.virtualDependencies !== undefined);
}

export const hooks: Hooks & EssentialsHooks & PackHooks = {
  afterWorkspacesSetup: async (project, command) => {
    const path = getCommandPath(command);

    const replaced = project.workspaces.map(({manifest}) => manifest).filter(hasReplacedRanges);
    if (replaced.length > 0) {
      const {restoreRangesIfInUse} = await import(`./ranges/restoreWrittenRanges`);
      restoreRangesIfInUse(project, replaced);
    }

    if (path === `workspaces focus`) {
      const {prepareFocus} = await import(`./resolution/prepareFocus`);
      await prepareFocus(project, {isProduction: Reflect.get(command, `production`) === true});
    } else if (path === `pack` || path === `npm publish`) {
      const {checkPackable} = await import(`./manifest/pack`);
      await checkPackable(project, command.context.cwd);
    } else if (GRAPH_COMMANDS.has(command.path[0]) && sharesDependencies(project)) {
      const {linkWorkspaces} = await import(`./sharing/linkWorkspaces`);
      await linkWorkspaces(project, {isLenient: command.path[0] !== `workspaces`});
    }
  },

  validateProject: async (project, report) => {
    const {validateProject} = await import(`./validateProject`);
    validateProject(project, report);
  },

  replaceResolution: async (_, project) => async options => {
    const {resolveProject} = await import(`./resolution/resolveProject`);
    await resolveProject(project, options, getReportStyle(project.configuration));
  },

  afterAllInstalled: (project, {report}) => warnOfMissedStrictPeers(project, report),

  beforeWorkspacePacking: async (workspace, packed) => {
    const {standardizePacked} = await import(`./manifest/pack`);
    await standardizePacked(workspace, packed as Record<string, unknown>);
  },

  afterWorkspaceDependencyAddition: async ({manifest}, target, descriptor) => adoptPeerRange(manifest, target, descriptor),
  afterWorkspaceDependencyReplacement: async ({manifest}, target, _, descriptor) => adoptPeerRange(manifest, target, descriptor),

  collectInstallInputs: async (project, inputs) => {
    for (const name of Object.keys(settings))
      inputs.settings.add(name);
    for (const field of [...Object.values(LIST_FIELDS), `peerDependenciesMeta`, `virtualDependencies`])
      inputs.fields.add(field);

    // A focused install may leave the root out and still take peers from it, so the root's package.json counts.
    if (project.configuration.get(`resolvePeersFromWorkspaceRoot`))
      inputs.packages.add(project.cwd);

    if (sharesDependencies(project)) {
      const {listLocalSources} = await import(`./sharing/Merger`);

      for (const folder of await listLocalSources(project))
        inputs.packages.add(folder);
    }
  },
};

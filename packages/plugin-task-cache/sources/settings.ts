import {type Plugin, SettingsType} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    cacheSignatureKey: string | null;
    enableTaskCache: boolean;
    taskCacheFolder: PortablePath;
    taskCacheMaxSize: string;
    taskCacheReadOnly: boolean;
    taskCacheServer: string | null;
    taskCacheTeam: string;
    taskCacheTimeout: string;
    taskCacheToken: string | null;
  }
}

export const settings: Plugin[`configuration`] = {
  cacheSignatureKey: {
    description: `The secret with which cached archives are signed, and without whose signature none is unpacked`,
    type: SettingsType.SECRET,
    default: null,
  },
  enableTaskCache: {
    description: `If false, steps run as if none had declared outputs or a cache`,
    type: SettingsType.BOOLEAN,
    default: true,
  },
  taskCacheFolder: {
    description: `The folder that holds the results of cached steps; the default is shared by a repository's worktrees`,
    type: SettingsType.ABSOLUTE_PATH,
    default: `./.yarn/task-cache`,
  },
  taskCacheMaxSize: {
    description: `The size beyond which the task cache's folder drops what was used least recently`,
    type: SettingsType.STRING,
    default: `10GB`,
  },
  taskCacheReadOnly: {
    description: `If true, results are fetched from the task cache's server but not sent to it`,
    type: SettingsType.BOOLEAN,
    default: false,
  },
  taskCacheServer: {
    description: `The URL of a Turborepo remote cache, to share the results of cached steps through`,
    type: SettingsType.STRING,
    default: null,
  },
  taskCacheTeam: {
    description: `The id or the slug of the team on the task cache's server`,
    type: SettingsType.STRING,
    default: `skein`,
  },
  taskCacheTimeout: {
    description: `The seconds that a transfer from or to the task cache's server may take`,
    // As a number, Yarn would read `5m` as 5.
    type: SettingsType.STRING,
    default: `60`,
  },
  taskCacheToken: {
    description: `The bearer token of the task cache's server`,
    type: SettingsType.SECRET,
    default: null,
  },
};

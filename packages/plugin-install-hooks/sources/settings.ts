import {type Plugin, SettingsType} from '@yarnpkg/core';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    cacheSignatureKey: string | null;
    installCache: string | null;
    installCacheMaxSize: string;
    installCacheReadOnly: boolean;
    installCacheRebuild: Array<string>;
    installCacheTeam: string;
    installCacheTimeout: string;
    installCacheToken: string | null;
  }
}

export const HOOK_DESCRIPTIONS = {
  preFetchScript: `A command to run before anything is resolved or fetched`,
  postInstallScript: `A command to run after every successful install`,
  lockfileChangedScript: `A command to run when an install has changed yarn.lock`,
  treeChangedScript: `A command to run when an install has changed what is installed`,
};

export type HookName = keyof typeof HOOK_DESCRIPTIONS;

// As strings, Yarn would split these at commas and replace their variables before the shell sees them.
const hookSettings = Object.entries(HOOK_DESCRIPTIONS).map(([name, description]) => {
  return [name, {description: `${description}, or a list of them`, type: SettingsType.ANY, default: null}];
});

export const settings: Plugin[`configuration`] = {
  ...Object.fromEntries(hookSettings),

  cacheSignatureKey: {
    description: `The secret with which cached archives are signed, and without whose signature none is unpacked`,
    type: SettingsType.SECRET,
    default: null,
  },
  installCache: {
    description: `A folder, or the URL of a Turborepo remote cache, to save installed trees to and restore them from`,
    type: SettingsType.STRING,
    default: null,
  },
  installCacheMaxSize: {
    description: `The size beyond which a folder cache drops the trees that were used least recently`,
    type: SettingsType.STRING,
    default: `10GB`,
  },
  installCacheReadOnly: {
    description: `If true, trees are restored from the install cache but not saved to it`,
    type: SettingsType.BOOLEAN,
    default: false,
  },
  installCacheRebuild: {
    description: `The packages whose builds run again after every hit of the install cache`,
    type: SettingsType.STRING,
    isArray: true,
    default: [],
  },
  installCacheTeam: {
    description: `The id or the slug of the team on a remote install cache`,
    type: SettingsType.STRING,
    default: `skein`,
  },
  installCacheTimeout: {
    description: `The seconds that a transfer from or to a remote install cache may take`,
    // As a number, Yarn would read `5m` as 5.
    type: SettingsType.STRING,
    default: `300`,
  },
  installCacheToken: {
    description: `The bearer token of a remote install cache`,
    type: SettingsType.SECRET,
    default: null,
  },
};

import {type Plugin, SettingsType} from '@yarnpkg/core';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    strictPeerDependencies: boolean;
    autoInstallPeers: boolean;
    resolvePeersFromWorkspaceRoot: boolean;
    peerDependencyRules: unknown;
  }
}

export const settings = {
  strictPeerDependencies: {
    description: `If true, an install fails when a peer dependency is missing or out of range`,
    type: SettingsType.BOOLEAN,
    default: false,
  },
  autoInstallPeers: {
    description: `If true, required peer dependencies that nothing provides are installed`,
    type: SettingsType.BOOLEAN,
    default: false,
  },
  resolvePeersFromWorkspaceRoot: {
    description: `If true, a workspace gets the root workspace's copy of what it lists only as a peer dependency`,
    type: SettingsType.BOOLEAN,
    default: false,
  },
  // With SettingsType.SHAPE, a mistyped key would make every Yarn command fail. So the value is checked when it's used.
  peerDependencyRules: {
    description: `Unmet peer dependencies to accept: ignoreMissing, allowAny and allowedVersions`,
    type: SettingsType.ANY,
    default: null,
  },
} satisfies Plugin[`configuration`];

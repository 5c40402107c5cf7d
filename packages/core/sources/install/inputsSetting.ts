import {type miscUtils, type Plugin, SettingsType} from '@yarnpkg/core';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    installInputs: miscUtils.ToMapValue<{files: Array<string>, fields: Array<string>, env: Array<string>}>;
  }
}

/** Both needs-install and the install cache go by it, so both plugins define it. */
export const installInputsSetting: Plugin[`configuration`] = {
  installInputs: {
    description: `What else shapes an install, for needs-install and the install cache's key`,
    type: SettingsType.SHAPE,
    properties: {
      files: {description: `Files, folders or globs, from the project's root`, type: SettingsType.STRING, isArray: true, default: []},
      fields: {description: `Fields of the workspaces' package.json`, type: SettingsType.STRING, isArray: true, default: []},
      env: {description: `Names of environment variables`, type: SettingsType.STRING, isArray: true, default: []},
    },
  },
};

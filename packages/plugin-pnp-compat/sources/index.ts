import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';
import {enableInstallHooks} from '@yarn-skein/core/seams/install';
import {SettingsType} from '@yarnpkg/core';

import {PnpCommand} from './commands/PnpCommand';
import * as hooks from './hooks';
import {TypeScriptPatchFetcher} from './typescript/TypeScriptPatchFetcher';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    pnpTypesView: string;
    pnpWatchFix: boolean;
    pnpIgnorePathCase: boolean;
  }
}

export const feature: Feature = {
  name: `pnp-compat`,
  configuration: {
    pnpTypesView: {
      description: `If true, installs lay the types of dependencies out in node_modules; `
        + `if "auto", only for a TypeScript that can't read Plug'n'Play`,
      type: SettingsType.STRING,
      default: `auto`,
    },
    pnpWatchFix: {
      description: `If true, file watchers see the edits of workspaces that have peer dependencies`,
      type: SettingsType.BOOLEAN,
      default: false,
    },
    pnpIgnorePathCase: {
      description: `If true, Plug'n'Play lookups ignore letter case when the exact path is no package's`,
      type: SettingsType.BOOLEAN,
      default: false,
    },
  },
  commands: [PnpCommand],
  fetchers: [TypeScriptPatchFetcher],
  hooks,
  // The fetcher must come before Yarn's own, and the view must be there before another plugin records the install.
  innermost: true,
  activate: enableInstallHooks,
};

export default makeBundle([feature]);

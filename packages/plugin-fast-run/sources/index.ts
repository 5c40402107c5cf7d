import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';
import {trackCommands} from '@yarn-skein/core/seams/command';
import {speedUpCommandParser} from '@yarn-skein/core/seams/commandParser';
import {interceptScriptCommands} from '@yarn-skein/core/seams/scriptCommands';
import {allowSettingsReuse} from '@yarn-skein/core/seams/settingsReuse';
import {SettingsType} from '@yarnpkg/core';

import {hooks} from './hooks';
import {beginSession, getSession, isEnabled, isRunningScripts} from './session';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    enableFastRun: boolean;
  }
}

export const feature: Feature = {
  name: `fast-run`,
  configuration: {
    enableFastRun: {
      description: `If true, scripts start from an index of the project, and call each other without starting Yarn again`,
      type: SettingsType.BOOLEAN,
      default: true,
    },
  },
  hooks,
  innermost: true,
  activate: configuration => {
    beginSession(() => ({boot: configuration, parser: speedUpCommandParser(() => isEnabled(configuration))}));
    trackCommands();

    allowSettingsReuse(async cwd => {
      if (!isRunningScripts())
        return null;

      const {BootSettings} = await import(`./settings/BootSettings`);
      return await BootSettings.get().tryCopy(cwd);
    });

    interceptScriptCommands(configuration, async (command, executeAsUsual) => {
      if (!isEnabled(getSession().boot))
        return await executeAsUsual();

      const {execute} = await import(`./commands/execute`);
      return await execute(command, executeAsUsual);
    });
  },
};

export default makeBundle([feature]);

import {rejectChoice} from '@yarn-skein/core/config/settings';
import type {Configuration} from '@yarnpkg/core';

const VALUES = new Map<string, boolean | `auto`>([[`auto`, `auto`], [`true`, true], [`1`, true], [`false`, false], [`0`, false]]);

export function getViewSetting(configuration: Configuration): boolean | `auto` {
  return VALUES.get(configuration.get(`pnpTypesView`)) ?? rejectChoice(configuration, `pnpTypesView`, [`auto`, `true`, `false`]);
}

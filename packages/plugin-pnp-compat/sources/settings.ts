import {type Configuration, MessageName, type Project, ReportError} from '@yarnpkg/core';

const VIEW_VALUES = new Map<string, boolean | `auto`>([[`auto`, `auto`], [`true`, true], [`1`, true], [`false`, false], [`0`, false]]);

export function usesPnp({configuration}: Project): boolean {
  return configuration.get(`nodeLinker`) === `pnp`;
}

export function needsPreload(project: Project): boolean {
  return usesPnp(project) && (project.configuration.get(`pnpWatchFix`) || project.configuration.get(`pnpIgnorePathCase`));
}

/** Yarn could check the value itself, but a wrong one would then break every command. */
export function getViewSetting(configuration: Configuration): boolean | `auto` {
  const text = configuration.get(`pnpTypesView`);

  const value = VIEW_VALUES.get(text);
  if (value === undefined)
    throw new ReportError(MessageName.UNNAMED, `${configuration.sources.get(`pnpTypesView`)}: pnpTypesView must be auto, true or false, but is ${JSON.stringify(text)}.`);

  return value;
}

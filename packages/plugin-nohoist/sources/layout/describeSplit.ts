import {formatShortList} from '@yarn-skein/core/output/shorten';
import {ppath} from '@yarnpkg/fslib';

import type {Site} from './graph';
import type {Split} from './SharedPeers';

/** Every workspace is named, as each is a place where something may break. */
function listNames(sites: Iterable<Site>): string {
  return formatShortList([...sites].map(({name}) => name), {isVerbose: true});
}

/** The lines of the warning for apps that load two copies of a package. */
export function describeSplit({name, loaded, shared, apps, owners}: Split, root: Site): Array<string> {
  const location = ppath.relative(root.cwd, loaded.location);
  const sharedNames = listNames(shared);

  const hasOneVersion = [...apps.values()].every(copy => copy.dependent.version === loaded.dependent.version);
  const choosers = [...owners, ...apps.keys(), ...[...shared].filter(site => site.dependencies.has(name))];

  const oneCopy = hasOneVersion
    ? `Let ${listNames(choosers)} share one ${name}, by taking it out of the nohoist patterns and giving it the same peers in each`
    : `Give ${listNames(choosers)} the same version of ${name}, and keep it in one app at the most`;

  return [
    `Two copies of ${name} are loaded in ${listNames(apps.keys())}: the one it depends on, and ${location} through ${sharedNames}.`,
    `  A workspace is one folder, so it finds the same ${name} whoever loads it. Any of these leaves one copy:`,
    `  - ${oneCopy}.`,
    `  - Depend on ${sharedNames} by a "file:" path, so that each install gives the app a copy that finds the app's ${name}.`,
    `  - Have the app's bundler resolve ${name} from the app's folder.`,
  ];
}

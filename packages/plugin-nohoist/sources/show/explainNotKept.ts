import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {formatShortList} from '@yarn-skein/core/output/shorten';
import {type Project, structUtils} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {compileSegment} from '../patterns/glob';
import type {KeptCopy} from '../record';

function isHoisted({configuration, cwd}: Project, name: string): boolean {
  const location = ppath.join(cwd, Filename.nodeModules, name as PortablePath);
  return configuration.get(`nodeLinker`) === `node-modules` && xfs.existsSync(location);
}

/** Says where a package is instead. Another name is only suggested for one that the project doesn't have. */
export function explainNotKept(project: Project, query: string, copies: Array<KeptCopy>): string {
  const verdict = `No workspace keeps "${query}".`;

  const lockedNames = [...new Set([...project.storedDescriptors.values()].map(structUtils.stringifyIdent))].sort();
  const isMatch = compileSegment(query);
  const matches = lockedNames.filter(name => isMatch(name));

  if (matches.length === 0)
    return `${verdict}${didYouMean(query, copies.map(({name}) => name)) || didYouMean(query, lockedNames)}`;

  const hoisted = matches.filter(name => isHoisted(project, name));
  if (hoisted.length === 0)
    return `${verdict} The project depends on it, and "yarn why ${matches[0]}" shows how.`;

  const names = formatShortList(hoisted, {isVerbose: false});
  return `${verdict} ${names} ${hoisted.length === 1 ? `is` : `are`} hoisted to the root's node_modules.`;
}

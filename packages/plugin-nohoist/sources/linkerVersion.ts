import {YarnVersion} from '@yarnpkg/core';
import semver from 'semver';

/** The release of Yarn that the bundled `@yarnpkg/plugin-nm` comes from. It's also the newest that Skein is tested on. */
const LINKER_VERSION = `4.18.1`;

/** A project with patterns is linked by the bundled copy, so it misses what a later Yarn has mended in its own. */
export function describeOlderLinker(): string | null {
  const version = semver.valid(YarnVersion);
  if (version === null || semver.lte(version, LINKER_VERSION))
    return null;

  return `Nohoist links this project with the node-modules linker of Yarn ${LINKER_VERSION}, which is older than this Yarn (${version}). `
    + `Later changes to that linker don't apply; upgrade Skein to get them.`;
}

import type {FoundStamp} from './findStamp';
import {getPlatformName} from './platform';
import type {InstallOutcome} from './stamp';
import {digestBuilds, readInstallState} from './tree/installState';
import type {Reason} from './verdict';

/** Whether the builds in the tree are those that the stamp tells of, and not those of an install that it knows nothing of. */
export function knowsBuilds(root: string, {stamp: {outcome}, bond}: FoundStamp): boolean {
  if (outcome === null)
    return false;

  return bond !== `unproven` || outcome.builds === digestBuilds(readInstallState(root, outcome.layout)?.storedBuildState ?? new Map());
}

/** Compares the place and the machine that a tree was made for with those of now. */
export function checkMachine(root: string, outcome: InstallOutcome): Array<Reason> {
  const reasons: Array<Reason> = [];

  if (outcome.root !== null && outcome.root !== root) {
    const consequence = outcome.layout.linker === `pnpm` ? `its tree holds absolute paths` : `its builds may hold that path`;
    reasons.push({code: `tree`, message: `the project has moved from ${outcome.root}, and ${consequence}`});
  }

  if (outcome.platform !== null && outcome.platform !== getPlatformName())
    reasons.push({code: `platform`, message: `packages were installed for ${outcome.platform}, and this is ${getPlatformName()}`});

  if (outcome.abi !== null && outcome.abi !== process.versions.modules) {
    const message = `packages were built for Node ABI ${outcome.abi}, and Node ${process.version} has ${process.versions.modules}`;
    reasons.push({code: `platform`, message});
  }

  return reasons;
}

import {compareTree, findStamp} from './findStamp';
import {inferProductionFocus} from './inference/production';
import type {InstallFocus} from './inputs/snapshot';
import type {Stamp} from './stamp';

/** How the project was installed, as far as its stamp and its tree tell. */
export interface LastInstall {
  stamp: Stamp | null;
  focus: InstallFocus | null;
  skipBuild: boolean;
  /** Whether `enableScripts` was false. */
  hadScriptsOff: boolean;
}

function findFocus(root: string, stamp: Stamp | null): InstallFocus | null {
  const recorded = stamp?.recipe.focus ?? null;
  const comparison = stamp?.outcome ? compareTree(root, stamp) : null;

  if (comparison === `same` && !stamp!.isUnknown)
    return recorded;

  const inferred = inferProductionFocus(root);
  if (inferred !== null)
    return recorded?.production ? recorded : inferred;

  // The recorded focus still holds for a tree that is gone or half made, but not for another tree that has taken its place.
  return comparison === `other` ? null : recorded;
}

export function describeLastInstall(root: string): LastInstall {
  const stamp = findStamp(root)?.stamp ?? null;
  const enableScripts = stamp?.snapshot.settings.enableScripts ?? stamp?.recipe.settings.enableScripts;

  return {stamp, focus: findFocus(root, stamp), skipBuild: stamp?.skipBuild ?? false, hadScriptsOff: enableScripts === `false`};
}

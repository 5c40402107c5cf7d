import {cooperateWithOuterYarn} from '../seams/nestedYarn';
import {getLauncherPid} from '../system/launcher';

/** What a feature that runs steps has to do when it's activated, before any command starts. */
export function enableSteps(): void {
  getLauncherPid();
  cooperateWithOuterYarn();
}

/**
 * With `yarnPath`, the `yarn` that the user starts only launches the project's own release, and waits for it.
 * A SIGTERM ends that launcher without being passed on, so the Yarn that does the work has to notice.
 */
import {processWide} from '../processWide';

/** Yarn deletes the variable once its plugins are loaded. Call this while they are. */
export function getLauncherPid(): number | null {
  return processWide(`launcher`, () => process.env.YARN_IGNORE_PATH === `1` ? process.ppid : null);
}

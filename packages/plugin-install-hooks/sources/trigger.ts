import type {BaseCommand} from '@yarnpkg/cli';
import type {InstallMode} from '@yarnpkg/core';
import type {CommandClass} from 'clipanion';

import type {HookName} from './settings';

/** A command that may install, with those of its options that matter here. */
export type InstallingCommand = BaseCommand & Partial<Record<HookName, Array<string>>> & {json?: boolean, mode?: InstallMode, check?: boolean};

/** `install`, `add`, `focus` and so on. It goes by the class, as a bare `yarn` has no path. */
export function getTrigger(command: InstallingCommand | undefined): string {
  const path = command === undefined ? `install` : (command.constructor as CommandClass).paths?.[0]?.join(` `) ?? ``;
  return path === `workspaces focus` ? `focus` : path;
}

/** Whether a command installs just what the files on disk say, so that a ready-made tree can serve it. */
export function isPlainInstall(trigger: string): boolean {
  return trigger === `install` || trigger === `focus`;
}

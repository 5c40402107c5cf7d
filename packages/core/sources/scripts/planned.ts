/** Marks the details of a script that a task's plan runs. The plan has already dealt with tasks and with pre and post scripts. */
export const PLANNED = Symbol.for(`skein.planned`);

/** Marks the details of a script that Skein's own `runScript` runs. */
export const OWN_SHELL = Symbol.for(`skein.ownShell`);

export function hasOwnShell(details: object): boolean {
  return OWN_SHELL in details;
}

export function isPlanned(details: object): boolean {
  return PLANNED in details;
}

/** Marks the details of a script that a task's plan runs. The plan has already dealt with tasks and with pre and post scripts. */
export const PLANNED = Symbol.for(`skein.planned`);

export function isPlanned(details: object): boolean {
  return PLANNED in details;
}

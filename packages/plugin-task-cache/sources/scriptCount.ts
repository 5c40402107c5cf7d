let count = 0;

/** Any script may write anywhere, so what is known about the project's files only holds until the next one ends. */
export function countEndedScripts(): number {
  return count;
}

export function noteEndedScript(): void {
  count++;
}

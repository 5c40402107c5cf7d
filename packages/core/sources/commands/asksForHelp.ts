/** A command that needs another word also shows its help when it gets none. */
export function asksForHelp([first = `--help`]: Array<string>): boolean {
  return first === `-h` || first === `--help`;
}

/** Whether a command installs just what the files on disk say, so that a ready-made tree can serve it. */
export function isPlainInstall(trigger: string): boolean {
  return trigger === `install` || trigger === `focus`;
}

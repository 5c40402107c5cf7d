const UNITS: Array<[suffix: string, seconds: number]> = [[`d`, 86400], [`h`, 3600], [`m`, 60], [`s`, 1]];

/** `40ms`, `3.2s`, `4m 12s`, `2d 3h`. */
export function formatDuration(milliseconds: number): string {
  if (milliseconds < 999.5)
    return `${Math.round(milliseconds)}ms`;
  if (milliseconds < 59_950)
    return `${(milliseconds / 1000).toFixed(1)}s`;

  const seconds = Math.round(milliseconds / 1000);
  const index = UNITS.findIndex(([, size]) => seconds >= size);
  const [[major, majorSize], [minor, minorSize]] = UNITS.slice(index);

  return `${Math.floor(seconds / majorSize)}${major} ${Math.floor(seconds % majorSize / minorSize)}${minor}`;
}

import {SkeinError} from '@yarn-skein/core/errors';

const UNITS: Record<string, number> = {ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000};

/** Reads `90s`, `1h30m` or an ISO 8601 date as milliseconds since 1970. */
export function parseSince(text: string): number {
  if (/^(\d+(\.\d+)?(ms|[smhd]))+$/.test(text))
    return [...text.matchAll(/([\d.]+)([a-z]+)/g)].reduce((time, [, amount, unit]) => time - Number(amount) * UNITS[unit], Date.now());

  const time = /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text) : NaN;
  if (Number.isNaN(time))
    throw new SkeinError(`--since takes a duration such as 30s, 10m or 2h, or a date such as 2030-01-31T09:00, but got "${text}".`);

  return time;
}

import {UsageError} from './errors';

export function readOverride(): `warn` | `off` | null {
  const value = process.env.SKEIN_NEEDS_INSTALL || null;
  if (value !== null && value !== `warn` && value !== `off`)
    throw new UsageError(`SKEIN_NEEDS_INSTALL: expected "warn" or "off", but got "${value}". Unset it for the usual check.`);

  return value;
}

import {SkeinError} from '../errors';

export function parseNumberOption(flag: string, value: string, {min, integer = false}: {min: number, integer?: boolean}): number {
  const number = value.trim() === `` ? NaN : Number(value);

  if (!Number.isFinite(number) || number < min || (integer && !Number.isInteger(number)))
    throw new SkeinError(`${flag} takes ${integer ? `a whole number` : `a number`} of at least ${min}, but got "${value}".`);

  return number;
}

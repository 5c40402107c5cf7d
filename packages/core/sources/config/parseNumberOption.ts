import {SkeinError} from '../errors';

interface NumberRules {
  min: number;
  integer?: boolean;
}

/** Gives undefined for a flag that isn't set. */
export function parseNumberOption(flag: string, value: string, rules: NumberRules): number;
export function parseNumberOption(flag: string, value: string | undefined, rules: NumberRules): number | undefined;
export function parseNumberOption(flag: string, value: string | undefined, {min, integer = false}: NumberRules): number | undefined {
  if (value === undefined)
    return undefined;

  const number = value.trim() === `` ? NaN : Number(value);

  if (!Number.isFinite(number) || number < min || (integer && !Number.isInteger(number)))
    throw new SkeinError(`${flag} takes ${integer ? `a whole number` : `a number`} of at least ${min}, but got "${value}".`);

  return number;
}

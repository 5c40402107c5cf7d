import {SkeinError} from '../errors';

export const MAX_PATTERN_LENGTH = 1000;

/**
 * Matches the name of a script, a package or a variable. `*` stops at `:` and `.`, and `**` doesn't. Every other
 * character is literal. A glob of files wouldn't do: it gives `/`, `..` and brackets a meaning, and doesn't let the
 * `**` in `test**` cross a separator.
 */
export function matchesNameGlob(name: string, pattern: string): boolean {
  if (pattern.length > MAX_PATTERN_LENGTH)
    throw new SkeinError(`The pattern "${pattern.slice(0, 40)}…" is longer than the limit of ${MAX_PATTERN_LENGTH} characters.`);

  // For each length, whether the tokens so far match that much of the name. Unlike a regular expression, this never backtracks.
  let reachable = Array.from({length: name.length + 1}, (_, index) => index === 0);

  for (const token of pattern.match(/\*+|[^*]+/g) ?? []) {
    if (token.startsWith(`*`)) {
      const separators = token === `*` ? `:.` : ``;

      for (let index = 0; index < name.length; index++)
        reachable[index + 1] ||= reachable[index] && !separators.includes(name[index]);
    } else {
      reachable = reachable.map((_, end, previous) => previous[end - token.length] === true && name.endsWith(token, end));
    }
  }

  return reachable[name.length];
}

import {SkeinError} from '../errors';

export const MAX_PATTERN_LENGTH = 1000;

/**
 * `*` stops at `:` and `.`, and `**` doesn't. Every other character is literal. Names aren't paths:
 * micromatch would give `/`, `..` and brackets a meaning, and doesn't let `**` cross a separator
 * within `test**`. Tracking the set of reachable positions also rules out backtracking.
 */
export function matchesNameGlob(name: string, pattern: string): boolean {
  if (pattern.length > MAX_PATTERN_LENGTH)
    throw new SkeinError(`The pattern "${pattern.slice(0, 40)}…" is longer than the limit of ${MAX_PATTERN_LENGTH} characters.`);

  let reachable = Array.from({length: name.length + 1}, (_, index) => index === 0);

  for (const token of pattern.match(/\*+|[^*]+/g) ?? []) {
    if (token.startsWith(`*`)) {
      for (let index = 0; index < name.length; index++)
        reachable[index + 1] ||= reachable[index] && (token.length > 1 || !`:.`.includes(name[index]));
    } else {
      reachable = reachable.map((_, end, previous) => previous[end - token.length] === true && name.endsWith(token, end));
    }
  }

  return reachable[name.length];
}

import {distance} from 'fastest-levenshtein';

/** A sentence that suggests the closest candidate, with a leading space; empty when none is close. */
export function didYouMean(input: string, candidates: Iterable<string>): string {
  let best: string | null = null;
  // Two edits at the least, since swapped letters count as two.
  let bestDistance = Math.min(input.length, Math.max(2, Math.floor(input.length / 3)) + 1);

  for (const candidate of candidates) {
    // Among equals, one of the same length wins: swapped letters are the commonest slip.
    const current = distance(input.toLowerCase(), candidate.toLowerCase()) + (candidate.length === input.length ? 0 : 0.5);
    if (current < bestDistance && candidate !== input)
      [best, bestDistance] = [candidate, current];
  }

  return best === null ? `` : ` Did you mean "${best}"?`;
}

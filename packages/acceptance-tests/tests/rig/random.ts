/** A seeded generator (Park and Miller's), so that a failing run can be repeated. */
export function makeRandom(seed) {
  let state = seed * 7919 + 1;

  const below = limit => (state = state * 48271 % 2147483647) % limit;
  return {below, pick: items => items[below(items.length)], chance: percent => below(100) < percent};
}

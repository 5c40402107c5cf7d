import {makeRandom} from '../../acceptance-tests/tests/rig/random';
import {Schedule} from '../sources/graph/Schedule';
import {measureChains, sortTopologically} from '../sources/graph/traverse';

test(`on random graphs, the schedule gives the first ready node, and blocks exactly what needs a failure`, () => {
  const {below, chance} = makeRandom(1);

  for (let round = 0; round < 200; round++) {
    const created = [];
    for (let index = 0; index < 15; index++)
      created.push({rank: below(100), needs: created.filter(() => chance(10)), after: created.filter(() => chance(10))});

    const nodes = [...created].sort((a, b) => a.rank - b.rank);
    const schedule = new Schedule(nodes);
    const outcomes = new Map();

    for (let node = schedule.take(); node; node = schedule.take()) {
      expect(nodes.indexOf(node)).toBe(nodes.findIndex(other => !outcomes.has(other) && [...other.needs, ...other.after].every(edge => outcomes.has(edge))));
      expect(schedule.isBlocked(node)).toBe(node.needs.some(edge => !outcomes.get(edge)));

      outcomes.set(node, !schedule.isBlocked(node) && chance(80));
      schedule.settle(node, outcomes.get(node));
    }

    expect(outcomes.size).toBe(nodes.length);
  }
});

test(`a cycle is given without the path that leads to it`, () => {
  const edges = {a: [`x`, `b`], b: [`c`], c: [`x`, `b`], x: []};
  expect(sortTopologically([`a`], node => edges[node]).cycle).toEqual([`b`, `c`, `b`]);
});

test(`a chain of any depth can be measured`, () => {
  expect(measureChains([100_000], node => node > 1 ? [node - 1] : []).get(100_000)).toBe(100_000);
});

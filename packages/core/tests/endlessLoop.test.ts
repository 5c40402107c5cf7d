import {findEndlessLoop} from '../sources/scripts/findEndlessLoop';

const call = (text, args = []) => ({cwd: `/project`, name: `a`, label: `a`, kind: `script`, text, args});

test(`a loop that may end by itself is only reported after many rounds, whatever its arguments`, () => {
  const rounds = Array.from({length: 17}, (_, index) => call(`node decide.js`, [`${index}`]));

  expect(findEndlessLoop(rounds.slice(0, 15), rounds[15])).toBe(null);
  expect(findEndlessLoop(rounds.slice(0, 16), rounds[16])).toEqual(rounds.slice(15));
});

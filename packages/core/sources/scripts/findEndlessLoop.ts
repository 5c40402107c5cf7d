import type {Caller} from './callers';

/** A script may call itself and still end, as a retry does. Each round costs a whole Yarn, so none goes this deep on purpose. */
const MAX_ROUNDS = 16;

/** Whether the caller has no way to pass without calling Yarn: nothing but `&&` stands between its commands. */
function alwaysCallsYarn({kind, text}: Caller): boolean {
  if (kind === `task`)
    return true;

  const commands = text.split(`&&`);
  return !commands.some(command => /[|;&$\n]/.test(command)) && commands.some(command => /^\s*(\w+=\S*\s+)*(yarn|run)\s/.test(command));
}

function usesRunner({kind, text}: Caller): boolean {
  return kind !== `script` || /\b(tasks run|workspaces foreach)\b/.test(text);
}

/** If starting `next` would go on for ever, gives one round of the loop, which begins and ends with it. */
export function findEndlessLoop(callers: Array<Caller>, next: Caller): Array<Caller> | null {
  const earlierRounds = callers.filter(({kind, cwd, name}) => kind !== `command` && cwd === next.cwd && name === next.name);

  const previous = earlierRounds.at(-1);
  if (previous === undefined || next.kind === `command`)
    return null;

  const round = callers.slice(callers.indexOf(previous));
  const isSameCall = JSON.stringify(previous.args) === JSON.stringify(next.args);

  // Plain scripts get the benefit of the doubt: `"stress": "jest && yarn stress"` repeats until a test fails.
  const isCertain = isSameCall && round.every(alwaysCallsYarn) && round.some(usesRunner);

  return isCertain || earlierRounds.length >= MAX_ROUNDS ? [...round.filter(({kind}) => kind !== `command`), next] : null;
}

export function describeLoop(loop: Array<Caller>): string {
  const path = loop.map(({label}) => label).join(` → `);
  return `These scripts start each other without end, which forms a cycle: ${path}. Remove one of these calls from package.json.`;
}

import {checkSyntax} from '@yarn-skein/core/process/runShell';
import type {Argument, CommandChain, ShellLine} from '@yarnpkg/parsers';

type SimpleCommand = Extract<CommandChain, {type: `command`}>;

/** One that no backslash escapes, with the blanks before it. */
const FINAL_SEMICOLON = /(?<=(?:^|[^\\])(?:\\\\)*)\s*;$/;

/** A step that may name a script: `MODE=ci test:unit --ci`. */
export interface StepParts {
  assignmentText: string;
  word: string;
  argumentText: string;
}

/** The command of a line that has just one, with no operator or redirection. */
function getPlainCommand(line: ShellLine): SimpleCommand | null {
  if (line.length !== 1 || line[0].type !== `;`)
    return null;

  const {chain, then} = line[0].command;
  if (then || chain.then || chain.type !== `command`)
    return null;

  return chain.args.every(({type}) => type === `argument`) ? chain : null;
}

/** The text of an argument, if it holds nothing for the shell to expand. */
function getLiteralText(argument: Argument): string | null {
  const segments = argument.type === `argument` ? argument.segments : [];
  const texts = segments.flatMap(segment => segment.type === `text` ? [segment.text] : []);

  return argument.type === `argument` && texts.length === segments.length ? texts.join(``) : null;
}

function tryParse(text: string): SimpleCommand | null {
  try {
    return getPlainCommand(checkSyntax(text, ``));
  } catch {
    return null;
  }
}

/** Yarn's parser gives no positions, so this tries each gap between words until all the assignments are before it. */
function findEndOfAssignments(text: string, count: number): number | null {
  for (const {index} of text.matchAll(/\s+/g)) {
    const command = tryParse(`${text.slice(0, index)} word`);

    if (command?.envs.length === count && command.args.length === 1 && getLiteralText(command.args[0]) === `word`)
      return index;
  }

  return null;
}

/** Splits a step around its first word. Returns null for anything that can only be a shell command. */
export function splitStep(text: string, origin: string): StepParts | null {
  const assignmentCount = /^\s*\w+=/.test(text) ? getPlainCommand(checkSyntax(text, origin))?.envs.length ?? null : 0;
  if (assignmentCount === null)
    return null;

  const start = assignmentCount === 0 ? 0 : findEndOfAssignments(text, assignmentCount);
  if (start === null)
    return null;

  // The text is blank, as where a shell has put an unset variable on the command line.
  const match = /^\s*(\S+)\s*(.*?)\s*$/s.exec(text.slice(start));
  if (match === null)
    return null;

  const [, word, rest] = match;

  if (/["'$&|;<>(){}\\]|^\w+=/.test(word)) {
    checkSyntax(text, origin);
    return null;
  }

  if (rest !== `` && getPlainCommand(checkSyntax(text, origin)) === null)
    return null;

  // More arguments may be appended to these, and a final `;` would make those a command of their own.
  const argumentText = rest.replace(FINAL_SEMICOLON, ``);
  return {assignmentText: text.slice(0, start).trim(), word, argumentText};
}

/** The arguments, if they hold nothing for the shell to expand. */
export function parseLiteralArguments(argumentText: string): Array<string> | null {
  if (argumentText === ``)
    return [];

  const words = tryParse(`command ${argumentText}`)!.args.slice(1).map(getLiteralText);
  return words.every(word => word !== null) ? words : null;
}

/** The variables, if their values hold nothing for the shell to expand. */
export function parseLiteralAssignments(assignmentText: string): Record<string, string> | null {
  const entries = tryParse(`${assignmentText} command`)!.envs.map(({name, args: [value]}) => [name, value ? getLiteralText(value) : ``]);
  return entries.every(([, value]) => value !== null) ? Object.fromEntries(entries) : null;
}

export function listAssignedNames(assignmentText: string): Array<string> {
  return tryParse(`${assignmentText} command`)!.envs.map(({name}) => name);
}

function listChainPrograms(chain: CommandChain): Array<string> {
  const rest = chain.then ? listChainPrograms(chain.then.chain) : [];

  if (chain.type === `subshell` || chain.type === `group`)
    return [...listPrograms(chain.type === `subshell` ? chain.subshell : chain.group), ...rest];

  const values = [...chain.envs.flatMap(({args}) => args), ...chain.type === `command` ? chain.args : []];
  const segments = values.flatMap(value => value.type === `argument` ? value.segments : []);
  const captured = segments.flatMap(segment => segment.type === `shell` ? listPrograms(segment.shell) : []);

  const first = chain.type === `command` ? chain.args.find(({type}) => type === `argument`) : undefined;
  const program = first ? getLiteralText(first) : null;

  return [...captured, ...program === null ? [] : [program], ...rest];
}

/** The programs and builtins that a line calls by a literal name, at any depth. */
export function listPrograms(line: ShellLine): Array<string> {
  return line.flatMap(({command}) => {
    const chains = [command.chain];
    for (let {then} = command; then; then = then.line.then)
      chains.push(then.line.chain);

    return chains.flatMap(listChainPrograms);
  });
}

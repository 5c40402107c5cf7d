import {checkSyntax} from '@yarn-skein/core/process/runShell';
import type {Argument, ShellLine} from '@yarnpkg/parsers';

/** The arguments of a line that is one plain command: no operator, redirection or variable assignment. */
function getPlainArguments(line: ShellLine): Array<Argument> | null {
  if (line.length !== 1 || line[0].type !== `;`)
    return null;

  const {chain, then} = line[0].command;
  if (then || chain.then || chain.type !== `command` || chain.envs.length > 0)
    return null;

  return chain.args.every(({type}) => type === `argument`) ? chain.args : null;
}

/** Splits `test:unit --ci` in two. Returns null for anything that can only be a shell command. */
export function splitStep(text: string, origin: string): {word: string, argumentText: string} | null {
  const [, word, argumentText] = /^\s*(\S+)\s*(.*?)\s*$/s.exec(text)!;

  if (/["'$&|;<>(){}\\]|^\w+=/.test(word)) {
    checkSyntax(text, origin);
    return null;
  }

  return argumentText === `` || getPlainArguments(checkSyntax(text, origin)) ? {word, argumentText} : null;
}

/** The arguments, if they hold nothing for the shell to expand. */
export function parseLiteralArguments(argumentText: string): Array<string> | null {
  const words = getPlainArguments(checkSyntax(`command ${argumentText}`, `Invalid arguments`))!.slice(1).map(argument => {
    const segments = argument.type === `argument` ? argument.segments : [];
    const texts = segments.flatMap(segment => segment.type === `text` ? [segment.text] : []);

    return texts.length === segments.length ? texts.join(``) : null;
  });

  return words.every(word => word !== null) ? words : null;
}

import type {CommandContext} from '@yarnpkg/core';
import type {Cli, CommandClass} from 'clipanion';

import {didYouMean} from '../config/didYouMean';
import {SkeinError} from '../errors';
import {quoteArgument} from '../scripts/quoteArgument';

import type {Subcommand} from './Subcommand';

function isKnown(arg: string, flags: Array<string>): boolean {
  const flag = arg.replace(/=.*/s, ``);

  // `-sn` is two flags, and `-j2` one with its value.
  return flags.includes(flag) || flags.includes(flag.replace(/^--no-/, `--`)) || (/^-\w/.test(flag) && flags.includes(flag.slice(0, 2)));
}

/** Clipanion answers an unknown flag after a name with "Command not found". This names the flag instead. */
export function explainingFlags<T>(
  cli: Cli<CommandContext>,
  Command: CommandClass<CommandContext>,
  args: Array<string>,
  parse: () => T,
): T {
  try {
    return parse();
  } catch (error) {
    const definition = cli.definition(Command);
    const flags = [`-h`, `--help`, ...definition?.options.flatMap(({nameSet}) => nameSet) ?? []];

    const own = args.includes(`--`) ? args.slice(0, args.indexOf(`--`)) : args;
    const index = own.findIndex(arg => /^-./.test(arg) && !isKnown(arg, flags));
    if (definition === null || index === -1)
      throw error;

    const group = definition.path.split(` `).slice(0, 2);
    const forwarded = [...own.slice(index), ...args.slice(own.length + 1)];
    const corrected = [...group, ...own.slice(0, index), `--`, ...forwarded].map(quoteArgument).join(` `);

    const fix = (new Command() as Subcommand).forwardsTrailingArgs
      ? `To give it to the scripts, put "--" before it: ${corrected}`
      : `"${definition.path} --help" lists its flags.`;

    throw new SkeinError(`"${definition.path}" has no flag "${own[index]}".${didYouMean(own[index], flags)} ${fix}`);
  }
}

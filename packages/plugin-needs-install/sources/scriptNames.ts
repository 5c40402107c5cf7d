import type {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import {getCommandPath} from '@yarn-skein/core/seams/command';
import type {BaseCommand} from '@yarnpkg/cli';

/** The positional arguments of Yarn's own commands. */
interface Arguments {
  scriptName?: string;
  leadingArgument?: string;
  commandName?: string;
  args?: Array<string>;
}

function tryParse(cli: BaseCommand[`cli`], args: Array<string>): object | null {
  try {
    return cli.process(args);
  } catch {
    // The command will say what is wrong with its arguments.
    return null;
  }
}

/** The scripts or programs that a command is about to run, as the user named them; null if it runs none. */
export async function listScriptNames(command: object, cli: BaseCommand[`cli`]): Promise<Array<string> | null> {
  const {scriptName, leadingArgument, commandName, args = []} = command as Arguments;

  switch (getCommandPath(command)) {
    case ``:
      return leadingArgument === undefined ? null : [leadingArgument];
    case `run`:
      return scriptName === undefined ? null : [scriptName];
    case `exec`:
      return [commandName!];
    case `node`:
      return [`node`];
    case `workspaces foreach`: {
      const inner = commandName === undefined ? null : tryParse(cli, [commandName, ...args]);
      return inner && await listScriptNames(inner, cli);
    }
    default:
      return await (command as Partial<CommandGroup>).listScriptNames?.() ?? null;
  }
}

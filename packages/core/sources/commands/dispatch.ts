import {type CommandContext, Configuration, Project} from '@yarnpkg/core';
import {Cli, type CommandClass} from 'clipanion';

import {didYouMean} from '../config/didYouMean';
import {SkeinError} from '../errors';
import {hasColors} from '../output/colors';
import {findProjectForScripts} from '../scripts/fastRun';
import {mayRunScripts} from '../seams/command';

import type {CommandGroup} from './CommandGroup';
import {explainingFlags} from './explainingFlags';
import {hasPriorClaim} from './hasPriorClaim';
import {reportErrors} from './reportErrors';
import type {SkeinCommand} from './SkeinCommand';
import {Subcommand} from './Subcommand';

function asksForHelp([first = `--help`]: Array<string>): boolean {
  return first === `-h` || first === `--help`;
}

function parse(cli: Cli<CommandContext>, path: Array<string>, args: Array<string>, context: CommandContext): ReturnType<typeof cli.process> {
  const separator = args.includes(`--`) ? args.indexOf(`--`) : args.length;
  const command = cli.process([...path, ...args.slice(0, separator)], context);

  return command instanceof Subcommand && command.forwardsTrailingArgs
    ? Object.assign(command, {trailingArgs: args.slice(separator + 1)})
    : cli.process([...path, ...args], context);
}

export function listScriptNames({path, args, context}: CommandGroup, subcommands: Array<CommandClass<CommandContext>>): Array<string> | null {
  try {
    const command = parse(Cli.from<CommandContext>(subcommands), path.slice(-1), args, context);
    return command instanceof Subcommand && !command.help ? command.scriptNames : null;
  } catch {
    // The command will say what is wrong with its arguments.
    return null;
  }
}

/** Runs the subcommand that a group's arguments name, unless the project has a prior claim to the group's name. */
export async function dispatch(group: CommandGroup, subcommands: Array<CommandClass<CommandContext>>): Promise<number> {
  const {context, path, args} = group;

  const named = subcommands.find(subcommand => subcommand.paths![0][1] === args[0]);
  const isProjectOptional = (named ? [named] : subcommands).every(subcommand => (subcommand as unknown as typeof Subcommand).isProjectOptional);

  // A setting that Yarn doesn't know mustn't keep `bg stop` from working.
  const configuration = await Configuration.find(context.cwd, context.plugins, {strict: !(isProjectOptional && named?.paths![0].length === 2)});

  let projectError: Error | null = null;

  const findProject = mayRunScripts(group) ? findProjectForScripts : Project.find.bind(Project);

  const {project, workspace} = await findProject(configuration, context.cwd).catch(error => {
    if (!isProjectOptional)
      throw error;

    projectError = error;
    return {project: undefined, workspace: null};
  });

  const verbs = subcommands.flatMap(subcommand => subcommand.paths![0].slice(1));

  if (workspace !== null && await hasPriorClaim(workspace, path[0]))
    return await group.cli.run([`run`, ...path, ...args]);

  const name = path[path.length - 1];
  const cli = Cli.from<CommandContext>(subcommands, {binaryName: `yarn`, enableColors: hasColors(configuration, context.stdout)});

  if (verbs.length > 0 && asksForHelp(args)) {
    context.stdout.write(cli.usage(null));
    return 0;
  }

  return await reportErrors(configuration, context, async () => {
    if (verbs.length > 0 && !verbs.includes(args[0]))
      throw new SkeinError(`"yarn ${name}" has no command "${args[0]}".${didYouMean(args[0], verbs)} Its commands are: ${verbs.join(`, `)}.`);

    const command = explainingFlags(cli, named ?? subcommands[0], args, () => parse(cli, [name], args, context));
    if (command.help || !(command instanceof Subcommand))
      return await cli.run(command, context);

    Object.assign(command, {context, configuration, project, projectError, cwdWorkspace: workspace});
    return await command.validateAndExecute();
  });
}

export async function dispatchUnknownGroup({cli, context, args}: SkeinCommand): Promise<number> {
  const configuration = await Configuration.find(context.cwd, context.plugins);
  const {workspace} = await Project.find(configuration, context.cwd);

  if (workspace !== null && await hasPriorClaim(workspace, `skein`))
    return await cli.run([`run`, `skein`, ...args]);

  const paths = [...configuration.plugins.values()].flatMap(({commands = []}) => commands.flatMap(({paths = []}) => paths));
  const groups = paths.flatMap(([first, ...rest]) => first === `skein` ? rest : []).sort();
  const usage = `"yarn skein" takes one of these commands: ${groups.join(`, `)}.`;

  if (asksForHelp(args)) {
    context.stdout.write(`${usage}\n`);
    return 0;
  }

  return await reportErrors(configuration, context, async () => {
    throw new SkeinError(usage + didYouMean(args[0], groups));
  });
}

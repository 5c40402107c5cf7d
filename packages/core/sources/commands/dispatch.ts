import {type CommandContext, Configuration, Project, type Workspace} from '@yarnpkg/core';
import {Cli, type Command, type CommandClass} from 'clipanion';

import {didYouMean} from '../config/didYouMean';
import {SkeinError} from '../errors';
import {hasColors} from '../output/colors';
import {findProjectForScripts} from '../scripts/fastRun';
import {mayRunScripts} from '../seams/command';

import {asksForHelp} from './asksForHelp';
import {explainingFlags} from './explainingFlags';
import {hasPriorClaim} from './hasPriorClaim';
import type {ProxyCommand} from './ProxyCommand';
import {reportErrors} from './reportErrors';
import {Subcommand} from './Subcommand';

type SubcommandClass = CommandClass<CommandContext>;

/** What a subcommand is given of the project. */
interface LoadedProject {
  project: Project | undefined;
  cwdWorkspace: Workspace | null;
  projectError: Error | null;
}

/** The `run` of `yarn tasks run`. A command that stands alone has none. */
function getVerb(subcommand: SubcommandClass): string | undefined {
  return subcommand.paths![0][1];
}

function worksWithoutProject(subcommand: SubcommandClass): boolean {
  return (subcommand as unknown as typeof Subcommand).isProjectOptional;
}

function parse(cli: Cli<CommandContext>, groupName: string, args: Array<string>, context: CommandContext): Command<CommandContext> {
  const separator = args.includes(`--`) ? args.indexOf(`--`) : args.length;
  const command = cli.process([groupName, ...args.slice(0, separator)], context);

  return command instanceof Subcommand && command.forwardsTrailingArgs
    ? Object.assign(command, {trailingArgs: args.slice(separator + 1)})
    : cli.process([groupName, ...args], context);
}

async function loadProject(group: ProxyCommand, configuration: Configuration, isOptional: boolean): Promise<LoadedProject> {
  const findProject = mayRunScripts(group) ? findProjectForScripts : Project.find.bind(Project);

  try {
    const {project, workspace} = await findProject(configuration, group.context.cwd);
    return {project, cwdWorkspace: workspace, projectError: null};
  } catch (error) {
    if (!isOptional)
      throw error;

    return {project: undefined, cwdWorkspace: null, projectError: error as Error};
  }
}

export function listScriptNames({path, args, context}: ProxyCommand, subcommands: Array<SubcommandClass>): Array<string> | null {
  try {
    const command = parse(Cli.from<CommandContext>(subcommands), path.at(-1)!, args, context);
    return command instanceof Subcommand && !command.help ? command.scriptNames : null;
  } catch {
    // The command will say what is wrong with its arguments.
    return null;
  }
}

/** Runs the subcommand that a group's arguments name, unless the project has a script or binary of the group's name. */
export async function dispatch(group: ProxyCommand, subcommands: Array<SubcommandClass>): Promise<number> {
  const {context, path, args} = group;

  const verbs = subcommands.flatMap(subcommand => getVerb(subcommand) ?? []);
  const named = subcommands.find(subcommand => getVerb(subcommand) === args[0]);
  const isProjectOptional = (named ? [named] : subcommands).every(worksWithoutProject);

  // A setting that Yarn doesn't know mustn't keep `bg stop` from working.
  const allowsUnknownSettings = isProjectOptional && verbs.includes(args[0]);

  const configuration = await Configuration.find(context.cwd, context.plugins, {strict: !allowsUnknownSettings});
  const loaded = await loadProject(group, configuration, isProjectOptional);

  if (loaded.cwdWorkspace !== null && await hasPriorClaim(loaded.cwdWorkspace, path[0]))
    return await group.cli.run([`run`, ...path, ...args]);

  const groupName = path.at(-1)!;
  const cli = Cli.from<CommandContext>(subcommands, {binaryName: `yarn`, enableColors: hasColors(configuration, context.stdout)});

  if (verbs.length > 0 && asksForHelp(args)) {
    context.stdout.write(cli.usage(null));
    return 0;
  }

  return await reportErrors(configuration, context, async () => {
    if (verbs.length > 0 && !verbs.includes(args[0])) {
      const suggestion = didYouMean(args[0], verbs);
      throw new SkeinError(`"yarn ${groupName}" has no command "${args[0]}".${suggestion} Its commands are: ${verbs.join(`, `)}.`);
    }

    const command = explainingFlags(cli, named ?? subcommands[0], args, () => parse(cli, groupName, args, context));
    if (command.help || !(command instanceof Subcommand))
      return await cli.run(command, context);

    Object.assign(command, {context, configuration, ...loaded});
    return await command.validateAndExecute();
  });
}

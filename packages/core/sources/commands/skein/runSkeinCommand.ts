import {Configuration, Project} from '@yarnpkg/core';

import {didYouMean} from '../../config/didYouMean';
import {SkeinError} from '../../errors';
import {asksForHelp} from '../asksForHelp';
import {hasPriorClaim} from '../hasPriorClaim';
import type {ProxyCommand} from '../ProxyCommand';
import {reportErrors} from '../reportErrors';

import {printVersions} from './printVersions';

const VERSION_FLAG = `--version`;

/** The words that may follow `yarn skein`, from all bundles. */
function listGroups({plugins}: Configuration): Array<string> {
  const commands = [...plugins.values()].flatMap(plugin => plugin.commands ?? []);
  const paths = commands.flatMap(command => command.paths ?? []);

  return paths.flatMap(([first, ...rest]) => first === `skein` ? rest : []).filter(word => word !== VERSION_FLAG).sort();
}

function formatUsage(groups: Array<string>): string {
  return groups.length > 0
    ? `"yarn skein" takes one of these commands: ${groups.join(`, `)}.`
    : `With the plugins that are imported, "yarn skein" only takes ${VERSION_FLAG}.`;
}

/** Runs `yarn skein <args>` where the first argument names no group of commands. */
export async function runSkeinCommand({cli, context}: ProxyCommand, args: Array<string>): Promise<number> {
  // People ask for the version when something is wrong, so neither an unknown setting nor a broken project may stop that.
  const asksForVersion = args[0] === VERSION_FLAG;
  const configuration = await Configuration.find(context.cwd, context.plugins, {strict: !asksForVersion});

  const {workspace} = await Project.find(configuration, context.cwd).catch(error => {
    if (!asksForVersion)
      throw error;

    return {workspace: null};
  });

  if (workspace !== null && await hasPriorClaim(workspace, `skein`))
    return await cli.run([`run`, `skein`, ...args]);

  return await reportErrors(configuration, context, async () => {
    const groups = listGroups(configuration);

    if (asksForVersion && args.length > 1)
      throw new SkeinError(`"yarn skein ${VERSION_FLAG}" takes no arguments, but got "${args[1]}".`);

    if (asksForVersion)
      printVersions(configuration, context);
    else if (asksForHelp(args))
      context.stdout.write(`${formatUsage(groups)}\n`);
    else
      throw new SkeinError(formatUsage(groups) + didYouMean(args[0], [...groups, VERSION_FLAG]));

    return 0;
  });
}

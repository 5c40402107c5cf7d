/**
 * Seam: the `execute` method of the command behind a bare `yarn run`.
 *
 * No hook changes how scripts are listed. Two plugins need it, and each may be imported alone, so the
 * built-in command is wrapped once; two commands in its place would be ambiguous.
 */
import {type CommandContext, Configuration, Project} from '@yarnpkg/core';

import {processWide} from '../processWide';

import {getScriptLayers} from './addedScripts';

interface RunIndexCommand {
  context: CommandContext;
  json?: boolean;
  execute(): Promise<number>;
}

function wrapExecute(prototype: RunIndexCommand): void {
  const {execute} = prototype;

  prototype.execute = async function () {
    const {cwd, plugins, stdout} = this.context;

    const configuration = await Configuration.find(cwd, plugins);
    const {workspace} = await Project.find(configuration, cwd);

    const layers = workspace && getScriptLayers(workspace);
    if (!layers)
      return await execute.call(this);

    const {describeScripts, printScripts} = await import(`../manifest/printScripts`);
    return await printScripts(describeScripts(layers), {configuration, stdout, json: this.json ?? false});
  };
}

/** Makes `yarn run` show the descriptions of tasks and imported scripts. On a Yarn without that command, they are listed plainly. */
export function enableScriptListing({plugins}: Configuration): void {
  // `yarn run <script>` has the same path, but is the one that has a help page.
  const commands = plugins.get(`@yarnpkg/plugin-essentials`)?.commands ?? [];
  const command = commands.find(({paths, usage}) => paths?.[0]?.join(` `) === `run` && usage === undefined);

  if (command !== undefined)
    processWide(`scriptListing`, () => wrapExecute(command.prototype));
}

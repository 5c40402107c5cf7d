import {findGlobalScriptOwner} from '@yarn-skein/core/config/workspaces';
import type {SharedPlan} from '@yarn-skein/core/run/plannedSteps';
import type {StepContext} from '@yarn-skein/core/run/types';
import {getBinaries} from '@yarn-skein/core/scripts/fastRun';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import {runScript, type Script} from '@yarn-skein/core/scripts/runScript';
import {getBinaryCommands} from '@yarn-skein/core/scripts/wrappers';
import {untilAborted} from '@yarn-skein/core/system/untilAborted';
import type {Hooks, Project, Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import type {ParsedYarnCommand, HostYarn} from './HostYarn';

/**
 * The command to run in each workspace. Going through Yarn's CLI loads the whole project again each time,
 * so plain `run` and `exec` are started directly.
 */
export class InnerCommand {
  /** Null unless the command is `run`. */
  readonly scriptName: string | null;

  /** How many commands were still running inside this process when the run was stopped. Only exiting can end them. */
  abandonedCount = 0;

  private readonly parsed: ParsedYarnCommand;

  /** The one workspace that has the script, if its name has a colon. Yarn then runs it from any workspace. */
  private readonly globalOwner: Workspace | null;

  constructor(private readonly argv: Array<string>, private readonly cli: HostYarn, private readonly project: Project) {
    this.parsed = cli.parse(argv);

    this.scriptName = this.is(`run`) ? this.parsed.scriptName ?? null : null;
    this.globalOwner = this.scriptName === null ? null : findGlobalScriptOwner(project, this.scriptName);
  }

  async existsIn(workspace: Workspace): Promise<boolean> {
    const {scriptName} = this;

    return scriptName === null
      || workspace.manifest.scripts.has(scriptName)
      || this.globalOwner !== null
      || (await getBinaries(workspace)).has(scriptName);
  }

  /** The workspace whose script runs when the command is run in this one. */
  findOwner(workspace: Workspace): Workspace {
    return this.parsed.topLevel ? this.project.topLevelWorkspace : this.globalOwner ?? workspace;
  }

  /** Has the tasks plugin plan the script in all the workspaces at once. Null if each can just run its own. */
  async plan(candidates: Array<Workspace>, {only}: {only: boolean}): Promise<SharedPlan | null> {
    const {project, scriptName: name, cli: {context: stdio}} = this;

    // The cheap test comes first, since finding the candidates looks at each workspace's folder.
    const isWanted = only || project.workspaces.some(({manifest}) => manifest.raw.scriptsMeta !== undefined);
    if (name === null || this.hasRunFlags() || !isWanted)
      return null;

    const workspaces = candidates.filter(workspace => workspace.manifest.scripts.has(name) && this.canStartDirectly(workspace));
    const request = {project, workspaces, name, args: this.parsed.args ?? [], only, stdio};

    return await project.configuration.reduceHook((hooks: Hooks) => hooks.planScripts, null as SharedPlan | null, request);
  }

  async runIn(workspace: Workspace, context: StepContext): Promise<number> {
    const script = this.canStartDirectly(workspace) ? await this.findScript(workspace) : null;

    if (script !== null)
      return await runScript({...script, args: this.parsed.args ?? [], initCwd: npath.fromPortablePath(workspace.cwd)}, context);

    const {stdout, stderr, scope} = context;
    const command = this.cli.run(this.argv, {cwd: workspace.cwd, stdout, stderr});

    // When the run is stopped, `run` returns once its processes have ended, so it's waited for. Other commands have
    // no process to stop, and are left behind.
    if (this.is(`run`))
      return await command;

    return await untilAborted(command, scope.signal).catch(error => {
      this.abandonedCount++;
      throw error;
    });
  }

  private is(name: string): boolean {
    return this.parsed.path.length === 1 && this.parsed.path[0] === name;
  }

  private hasRunFlags(): boolean {
    const {topLevel, binariesOnly, inspect, inspectBrk, require} = this.parsed;
    return [topLevel, binariesOnly, inspect, inspectBrk, require].some(Boolean);
  }

  private canStartDirectly(workspace: Workspace): boolean {
    return [workspace.cwd, this.cli.context.cwd].every(cwd => this.sharesSettings(cwd));
  }

  /** Whether Yarn, started in this folder, would read the same settings and project as at the root. */
  private sharesSettings(cwd: PortablePath): boolean {
    const ownFiles = [this.project.configuration.get(`rcFilename`), Filename.lockfile];

    for (let folder = cwd; folder !== this.project.cwd; folder = ppath.dirname(folder))
      if (folder === ppath.dirname(folder) || ownFiles.some(name => xfs.existsSync(ppath.join(folder, name))))
        return false;

    return true;
  }

  /** Resolves a name as `yarn run` does: a script, else a binary, else another workspace's global script. */
  private async findScript(workspace: Workspace): Promise<Omit<Script, `args`> | null> {
    const {scriptName: name, parsed: {commandName}} = this;

    if (this.is(`exec`) && commandName !== undefined)
      return {workspace, command: commandName};
    if (name === null || this.hasRunFlags())
      return null;

    const binary = workspace.manifest.scripts.has(name) ? undefined : (await getBinaryCommands(workspace)).get(name);
    if (binary !== undefined)
      return {workspace, command: binary.map(quoteArgument).join(` `)};

    const owner = this.findOwner(workspace);
    return {workspace: owner, name, command: owner.manifest.scripts.get(name)!};
  }
}

import {WorkspaceRequiredError} from '@yarnpkg/cli';
import type {CommandContext, Configuration, Project, Workspace} from '@yarnpkg/core';
import {Command} from 'clipanion';

/** A member of a `CommandGroup`. The group has already loaded the project. */
export abstract class Subcommand extends Command<CommandContext> {
  /** Set by a command that must work where Yarn can't load a project. It checks `projectError` before it uses `project`. */
  static readonly isProjectOptional: boolean = false;

  configuration!: Configuration;
  projectError!: Error | null;
  project!: Project;
  cwdWorkspace!: Workspace | null;

  /** Whatever follows `--`. */
  trailingArgs!: Array<string>;

  /** Unless set, `--` only marks the end of the options. */
  readonly forwardsTrailingArgs: boolean = false;

  /** The scripts that it runs, as the user named them; null for a command that runs none. */
  get scriptNames(): Array<string> | null {
    return null;
  }

  get workspace(): Workspace {
    if (this.cwdWorkspace === null)
      throw new WorkspaceRequiredError(this.project.cwd, this.context.cwd);

    return this.cwdWorkspace;
  }
}

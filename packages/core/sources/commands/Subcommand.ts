import {WorkspaceRequiredError} from '@yarnpkg/cli';
import type {CommandContext, Project, Workspace} from '@yarnpkg/core';
import {Command} from 'clipanion';

/** A member of a `CommandGroup`. The group has already loaded the project. */
export abstract class Subcommand extends Command<CommandContext> {
  project!: Project;
  cwdWorkspace!: Workspace | null;

  /** Whatever follows `--`. */
  trailingArgs!: Array<string>;

  /** Unless set, `--` only marks the end of the options. */
  readonly forwardsTrailingArgs: boolean = false;

  get workspace(): Workspace {
    if (this.cwdWorkspace === null)
      throw new WorkspaceRequiredError(this.project.cwd, this.context.cwd);

    return this.cwdWorkspace;
  }
}

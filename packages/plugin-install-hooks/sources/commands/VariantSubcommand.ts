import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {getWorkspace} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import type {FocusSelection} from '@yarn-skein/core/install/focus';
import {InstallMode} from '@yarnpkg/core';
import {Option} from 'clipanion';

/** What the commands share that are about one kind of install. */
export abstract class VariantSubcommand extends Subcommand {
  focus = Option.Array(`--focus`, {description: `As for \`yarn workspaces focus\` on this workspace; may be repeated`});
  production = Option.Boolean(`--production`, false, {
    description: `As for a focus with \`--production\`, on all workspaces unless some are named`,
  });
  mode = Option.String(`--mode`, {description: `As for \`yarn install --mode=skip-build\``});

  /** The selection is null for a full install. */
  protected parseVariant(): {selection: FocusSelection | null, mode: InstallMode | undefined} {
    const {project, production, mode} = this;

    if (mode !== undefined && mode !== InstallMode.SkipBuild)
      throw new SkeinError(`--mode takes "${InstallMode.SkipBuild}", but got "${mode}".`);

    const workspaces = this.focus?.map(name => getWorkspace(project, name, `--focus`)) ?? null;
    return {selection: workspaces !== null || production ? {workspaces, production} : null, mode};
  }
}

import {Command} from 'clipanion';

import {SkeinCommand} from './SkeinCommand';

/**
 * If a bundle of the first release is imported first, `yarn skein` is that bundle's command, which knows no `--version`.
 * The flag is a part of this command's path, since the longer path wins.
 */
export class VersionCommand extends SkeinCommand {
  static paths = [[`skein`, `--version`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `print the version and the plugins of each Skein bundle`,
    details: `Prints a line for each bundle that the project has imported, and warns if their versions differ.`,
    examples: [[`See what is imported`, `$0 skein --version`]],
  });
}

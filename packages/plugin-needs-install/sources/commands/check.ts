import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {runCheck} from '@yarn-skein/install-state/internal/check';
import {npath} from '@yarnpkg/fslib';
import {Option} from 'clipanion';

import {usage} from './usage';

export class VerdictCommand extends Subcommand {
  static paths = [[`needs-install`], [`assert-consistent`]];

  static usage = usage;

  // A lockfile with merge conflicts is a reason like any other.
  static readonly isProjectOptional = true;

  deep = Option.Boolean(`--deep`, false, {description: `Also look for every installed package on disk`});
  json = Option.Boolean(`--json`, false, {description: `Print the verdict and its reasons as JSON`});
  warnOnly = Option.Boolean(`--warn-only`, false, {description: `Say what has changed, but exit with 0`});

  async execute(): Promise<number> {
    const {cwd, stdout, stderr} = this.context;
    const {deep, json, warnOnly} = this;

    return runCheck(npath.fromPortablePath(cwd), {deep, json, warnOnly}, {
      stdout: text => stdout.write(text),
      stderr: text => stderr.write(text),
    });
  }
}

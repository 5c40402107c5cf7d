import {BaseCommand} from '@yarnpkg/cli';
import {Option} from 'clipanion';

/** The daemon that `bg start` launches. Having no `usage` keeps it out of the help. */
export class SuperviseCommand extends BaseCommand {
  static paths = [[`__skein`, `supervise`]];

  root = Option.String();

  async execute(): Promise<void> {
    const {supervise} = await import(`../supervisor/Supervisor`);
    await supervise(this.root);
  }
}

import {BaseCommand} from '@yarnpkg/cli';
import {Option} from 'clipanion';

/** `yarn skein`, when no group's name follows. Without it, the groups' paths would hide a script of that name. */
export class SkeinCommand extends BaseCommand {
  static paths = [[`skein`]];

  args = Option.Proxy();

  async execute(): Promise<number> {
    const {dispatchUnknownGroup} = await import(`./dispatch`);
    return await dispatchUnknownGroup(this);
  }
}

import {BaseCommand} from '@yarnpkg/cli';
import {Option} from 'clipanion';

/** What `nps` stands for inside the scripts of a workspace that has a scripts file, or is below one that has. */
export class NpsCommand extends BaseCommand {
  static paths = [[`__skein`, `nps`]];

  args = Option.Proxy();

  async execute(): Promise<number> {
    const {runNps} = await import(`../nps/runNps`);
    return await runNps(this.args, this.context);
  }
}

import {ProxyCommand} from './ProxyCommand';

/** `yarn skein`, when no group's name follows. Without it, paths such as `yarn skein tasks` would hide a script named `skein`. */
export class SkeinCommand extends ProxyCommand {
  static paths = [[`skein`]];

  async execute(): Promise<number> {
    const {runSkeinCommand} = await import(`./skein/runSkeinCommand`);
    return await runSkeinCommand(this, [...this.path.slice(1), ...this.args]);
  }
}

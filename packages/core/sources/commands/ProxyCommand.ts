import {BaseCommand} from '@yarnpkg/cli';
import {Option} from 'clipanion';

/** A command that takes its arguments unparsed, so that a project's own script of the same name can have them. */
export abstract class ProxyCommand extends BaseCommand {
  args = Option.Proxy();
}

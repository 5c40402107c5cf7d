import {SkeinError} from '@yarn-skein/core/errors';
import {Command} from 'clipanion';

import {attachToTerminal} from '../client/attachToTerminal';
import {tryRequest} from '../client/request';
import {describeOtherUser, readRecords} from '../client/surveyScripts';

import {BgSubcommand} from './BgSubcommand';

export class AttachCommand extends BgSubcommand {
  static paths = [[`bg`, `attach`]];
  static readonly isProjectOptional = true;

  static usage = Command.Usage({
    description: `give a background script the keyboard`,
    details: `
      Connects this terminal to a running script that has \`"tty": true\`. Every key goes to the script, Ctrl-C too.

      Ctrl-] detaches, and leaves the script running.
    `,
    examples: [[`Use the shortcuts of a development server`, `$0 bg attach web`]],
  });

  async execute(): Promise<number> {
    const {home, paint, context} = this;

    const {records, otherUser} = await readRecords(home);
    if (otherUser !== null)
      throw new SkeinError(describeOtherUser(otherUser));

    const targets = this.selectKnown(records);
    if (targets.length === 0)
      throw new SkeinError(this.explainEmptySelection());
    if (targets.length > 1)
      throw new SkeinError(`"yarn bg attach" takes one script. Name one of: ${targets.map(({label}) => label).join(`, `)}.`);

    const [{id, label}] = targets;
    if (!records.some(record => record.id === id && record.supervised))
      throw new SkeinError(`${label} isn't running. Start it with "yarn bg start ${label}".`);

    const reply = await tryRequest(home, {type: `terminal`, id});
    if (reply === null)
      throw new SkeinError(`${label} has no terminal. Give it "tty": true, which needs the system's "script" program, and restart it.`);

    context.stderr.write(`${paint.gray(`Attached to ${label}. Press Ctrl-] to detach.`)}\n`);
    const isDetached = await attachToTerminal(reply, context);
    context.stderr.write(`\n${paint.gray(isDetached ? `Detached. ${label} keeps running.` : `${label} has ended.`)}\n`);

    return 0;
  }
}

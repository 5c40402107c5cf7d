import {Command} from 'clipanion';

import {request} from '../client/request';
import {surveyScripts} from '../client/surveyScripts';

import {BgSubcommand} from './BgSubcommand';

export class StopCommand extends BgSubcommand {
  static paths = [[`bg`, `stop`]];

  static usage = Command.Usage({
    description: `stop background scripts`,
    details: `Stops the named scripts, or all of the workspace's, in the reverse of their start order. It returns when every process that they have started is gone, and cancels any pending restart.`,
    examples: [
      [`Stop one script`, `$0 bg stop api`],
      [`Stop everything in the project`, `$0 bg stop -A`],
    ],
  });

  async execute(): Promise<number> {
    const {home, paint, context: {stdout, stderr}} = this;

    const records = (await surveyScripts(home)).map(({record}) => record);
    const labels = new Map(this.selectKnown(records).map(({id, label}) => [id, label]));

    if (labels.size === 0)
      stderr.write(`${this.explainEmptySelection()}\n`);

    const report = (id: string, wasRunning: boolean): void => {
      stdout.write(`${wasRunning ? `${paint.green(`✓`)} ${labels.get(id)} has stopped` : paint.gray(`- ${labels.get(id)} wasn't running`)}\n`);
      labels.delete(id);
    };

    // With nothing to stop, no supervisor is started. If it's killed halfway, the next one finishes the job.
    while (records.some(({id, state, supervised}) => labels.has(id) && (state !== `stopped` || supervised))) {
      const {channel} = await request(home, {type: `stop`, ids: [...labels.keys()]});

      for (let message = await channel.receive(); message !== null; message = await channel.receive())
        if (message.type === `stopped`)
          report(message.id, message.wasRunning);
    }

    for (const id of labels.keys())
      report(id, false);

    return 0;
  }
}

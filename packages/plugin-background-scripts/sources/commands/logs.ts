import {parseNumberOption} from '@yarn-skein/core/config/parseNumberOption';
import {Printer} from '@yarn-skein/core/output/Printer';
import {Command, Option} from 'clipanion';

import {LogView} from '../client/logs/LogView';
import {parseSince} from '../client/logs/parseSince';
import {surveyScripts} from '../client/surveyScripts';

import {BgSubcommand} from './BgSubcommand';

export class LogsCommand extends BgSubcommand {
  static paths = [[`bg`, `logs`]];
  static readonly isProjectOptional = true;

  static usage = Command.Usage({
    description: `print the output of background scripts`,
    details: `
      Prints one script's output, or that of several merged in time order, with labels. Both of a script's streams go to stdout.
      Following goes on through restarts and rotation.
    `,
    examples: [
      [`Follow all of the workspace's scripts, from their last 20 lines`, `$0 bg logs -f -n 20`],
      [`Show the last ten minutes of one, with times`, `$0 bg logs api --since 10m --timestamps`],
    ],
  });

  follow = Option.Boolean(`-f,--tail,--follow`, false, {description: `Keep printing new lines`});
  lines = Option.String(`-n,--lines`, {description: `Only print this many of the last lines`});
  since = Option.String(`--since`, {description: `Only print lines from after a date, or from the last 30s, 10m, 2h…`});
  timestamps = Option.Boolean(`-t,--timestamps`, false, {description: `Start each line with its time`});
  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each line`});

  async execute(): Promise<number> {
    const {home, paint, follow, timestamps, json} = this;

    const count = this.lines === undefined ? null : parseNumberOption(`-n`, this.lines, {min: 0, integer: true});
    const since = this.since === undefined ? 0 : parseSince(this.since);

    const printer = new Printer(this.context);
    const {records} = await surveyScripts(home);
    const targets = this.selectKnown(records);

    await printer.print(`stderr`, this.formatNotices(records, targets));
    if (targets.length === 0)
      return 0;

    const view = new LogView({home, targets, printer, paint, follow, since, timestamps, json});

    try {
      await view.catchUp(count);

      if (follow)
        await view.follow();
    } finally {
      await view.close();
    }

    return 0;
  }
}

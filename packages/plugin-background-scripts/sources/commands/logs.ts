import {parseNumberOption} from '@yarn-skein/core/commands/parseNumberOption';
import {makeLabels} from '@yarn-skein/core/output/labels';
import {Printer} from '@yarn-skein/core/output/Printer';
import {Command, Option} from 'clipanion';
import {setTimeout as delay} from 'timers/promises';

import type {Target} from '../client/selection';
import {surveyScripts} from '../client/surveyScripts';
import {decodeLine, type MergedLine, MergedLogs} from '../logs/MergedLogs';
import {parseSince} from '../logs/parseSince';

import {BgSubcommand} from './BgSubcommand';

const FOLLOW_INTERVAL = 50;
const BATCH_LENGTH = 64 * 1024;

function toBytes(text: string): string {
  return Buffer.from(text).toString(`latin1`);
}

export class LogsCommand extends BgSubcommand {
  static paths = [[`bg`, `logs`]];

  static usage = Command.Usage({
    description: `print the output of background scripts`,
    details: `Prints one script's output, or that of several merged in time order, with labels. Both of a script's streams go to stdout. Following goes on through restarts and rotation.`,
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
    const {home} = this;

    const count = this.lines === undefined ? null : parseNumberOption(`-n`, this.lines, {min: 0, integer: true});
    const since = this.since === undefined ? 0 : parseSince(this.since);

    const printer = new Printer(this.context);
    const targets = this.selectKnown((await surveyScripts(home)).map(({record}) => record));

    if (targets.length === 0) {
      await printer.print(`stderr`, `${this.explainEmptySelection()}\n`);
      return 0;
    }

    const logs = new MergedLogs(home, targets.map(({id}) => id), this.follow);
    const format = this.makeFormatter(targets);

    const print = async (lines: Iterable<MergedLine>): Promise<void> => {
      let batch = ``;

      for (const line of lines) {
        batch += line.time >= since * 1000 ? format(line) : ``;

        if (batch.length >= BATCH_LENGTH) {
          await printer.print(`stdout`, Buffer.from(batch, `latin1`));
          batch = ``;
        }

        if (printer.closed.aborted)
          return;
      }

      if (batch !== ``)
        await printer.print(`stdout`, Buffer.from(batch, `latin1`));
    };

    try {
      await print(count === null ? logs.read() : logs.readLast(count, since));

      while (this.follow && !printer.closed.aborted) {
        await delay(FOLLOW_INTERVAL);
        await print(logs.read());
      }
    } finally {
      logs.close();
    }

    return 0;
  }

  /** The formatter returns bytes, one to a character. */
  private makeFormatter(targets: Array<Target>): (line: MergedLine) => string {
    const {paint} = this;

    const labels = makeLabels(targets.length > 1 ? targets.map(({label}) => label) : [], paint);
    const sources = new Map(targets.map(target => [target.id, {...target, prefix: toBytes(labels.get(target.label) ?? ``)}]));
    const getTime = ({time}: MergedLine): string => new Date(time / 1000).toISOString();

    return line => {
      const {name, workspaceName, prefix} = sources.get(line.id)!;

      return this.json
        ? toBytes(`${JSON.stringify({name, workspace: workspaceName, time: getTime(line), stream: line.stream, text: decodeLine(line)})}\n`)
        : `${this.timestamps ? `${paint.gray(getTime(line))} ` : ``}${prefix}${line.bytes}\n`;
    };
  }
}

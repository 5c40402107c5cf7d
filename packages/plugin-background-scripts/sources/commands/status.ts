import {isTerminal} from '@yarn-skein/core/output/colors';
import {Printer} from '@yarn-skein/core/output/Printer';
import {getWidth} from '@yarn-skein/core/output/table';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import {Manifest} from '@yarnpkg/core';
import {Command, Option} from 'clipanion';
import {setTimeout as delay} from 'timers/promises';
import type {WriteStream} from 'tty';

import {CpuMeter} from '../status/CpuMeter';
import {formatStatus} from '../status/formatStatus';
import {readStatus} from '../status/readStatus';

import {BgSubcommand} from './BgSubcommand';

const WATCH_INTERVAL = 1000;

/** Moves the cursor back over a text that was just printed, and clears it. */
function erase(text: string, {columns}: WriteStream): string {
  const rows = text.split(`\n`).slice(0, -1).reduce((total, line) => total + Math.max(1, Math.ceil(getWidth(line) / (columns || Infinity))), 0);
  return rows === 0 ? `` : `\x1b[${rows}F\x1b[J`;
}

export class StatusCommand extends BgSubcommand {
  static paths = [[`bg`, `status`]];

  static usage = Command.Usage({
    description: `show the state of background scripts`,
    details: `CPU, memory and ports are those of each script's whole process tree. A note says when a running script's definition has changed or is gone.`,
    examples: [
      [`Show every workspace's scripts`, `$0 bg status -A`],
      [`Keep the table live`, `$0 bg status --watch`],
    ],
  });

  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each script`});
  watch = Option.Boolean(`-w,--watch`, false, {description: `Refresh every second`});

  async execute(): Promise<number> {
    const {home, paint, context: {stdout}} = this;
    const printer = new Printer(this.context);

    for (let shown = ``, meter = await CpuMeter.start(); !printer.closed.aborted;) {
      const statuses = await readStatus(home, meter, records => this.selectKnown(records));

      if (statuses.size === 0 && shown === ``) {
        await printer.print(`stderr`, `${this.explainEmptySelection()}\n`);
        break;
      }

      const text = this.json ? formatJsonLines(statuses.values()) : formatStatus(statuses, paint);
      const separator = this.json || shown === `` ? `` : isTerminal(stdout) ? erase(shown, stdout as WriteStream) : `\n`;

      await printer.print(`stdout`, separator + (shown = text));

      if (!this.watch)
        break;

      meter = await CpuMeter.start();
      await delay(WATCH_INTERVAL);
      await this.reloadManifests();
    }

    return 0;
  }

  /** A manifest that is being edited may not parse, and then the last good one stands. */
  private async reloadManifests(): Promise<void> {
    for (const workspace of this.project.workspaces.filter(({manifest}) => `backgroundScripts` in manifest.raw))
      workspace.manifest.raw = (await Manifest.find(workspace.cwd).catch(() => workspace.manifest)).raw;
  }
}

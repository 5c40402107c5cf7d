import {isTerminal} from '@yarn-skein/core/output/colors';
import {Printer} from '@yarn-skein/core/output/Printer';
import {getWidth} from '@yarn-skein/core/output/table';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import {getSignalExitCode} from '@yarn-skein/core/process/signals';
import {Manifest} from '@yarnpkg/core';
import {Command, Option} from 'clipanion';
import {setTimeout as delay} from 'timers/promises';
import type {WriteStream} from 'tty';

import {CTRL_C, readKeys} from '../client/readKeys';
import {CpuMeter} from '../client/status/CpuMeter';
import {formatStatus} from '../client/status/formatStatus';
import {readStatus} from '../client/status/readStatus';
import {describeOtherUser} from '../client/surveyScripts';

import {BgSubcommand} from './BgSubcommand';

const WATCH_INTERVAL = 1000;

/** Moves the cursor back over a text that was just printed, and clears it. */
function erase(text: string, {columns}: WriteStream): string {
  const countRows = (line: string): number => Math.max(1, Math.ceil(getWidth(line) / (columns || Infinity)));
  const rows = text.split(`\n`).slice(0, -1).reduce((total, line) => total + countRows(line), 0);

  return rows === 0 ? `` : `\x1b[${rows}F\x1b[J`;
}

export class StatusCommand extends BgSubcommand {
  static paths = [[`bg`, `status`]];
  static readonly isProjectOptional = true;

  static usage = Command.Usage({
    description: `show the state of background scripts`,
    details: `
      CPU, memory and ports are those of each script's whole process tree.
      A note says when a running script's definition or install has changed.
    `,
    examples: [
      [`Show every workspace's scripts`, `$0 bg status -A`],
      [`Keep the table live`, `$0 bg status --watch`],
    ],
  });

  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each script`});
  watch = Option.Boolean(`-w,--watch`, false, {description: `Refresh every second, until q is pressed`});

  async execute(): Promise<number> {
    const {stdin, stdout} = this.context;

    const quit = new AbortController();
    let exitCode = 0;

    // In a pipeline, the keyboard may be another command's.
    const takesKeys = this.watch && isTerminal(stdin) && isTerminal(stdout);

    const stopReading = !takesKeys ? null : readKeys(stdin, keys => {
      if (keys.includes(CTRL_C))
        exitCode = getSignalExitCode(`SIGINT`);
      if (keys.includes(CTRL_C) || /q/i.test(keys.toString()))
        quit.abort();
    });

    try {
      await this.show(quit.signal, takesKeys && !this.json ? `${this.paint.gray(`Press q to leave.`)}\n` : ``);
    } finally {
      stopReading?.();
    }

    return exitCode;
  }

  private async show(quit: AbortSignal, footer: string): Promise<void> {
    const {home, paint, hasProject, context: {stdout}} = this;

    const printer = new Printer(this.context);
    const select = this.selectKnown.bind(this);

    for (let shown = ``, meter = await CpuMeter.start(); !printer.closed.aborted && !quit.aborted;) {
      const {statuses, records, otherUser} = await readStatus({home, meter, hasProject, select});

      if (shown === ``) {
        const ownerNotice = otherUser === null ? `` : `${describeOtherUser(otherUser)}\n`;
        await printer.print(`stderr`, ownerNotice + this.formatNotices(records, [...statuses.keys()]));

        if (statuses.size === 0)
          break;
      }

      const text = this.json ? formatJsonLines(statuses.values()) : formatStatus(statuses, paint) + footer;
      const isRedraw = !this.json && shown !== ``;
      const separator = isTerminal(stdout) ? erase(shown, stdout as WriteStream) : `\n`;

      await printer.print(`stdout`, isRedraw ? separator + text : text);
      shown = text;

      if (!this.watch)
        break;

      meter = await CpuMeter.start();
      await delay(WATCH_INTERVAL, null, {signal: quit}).catch(() => {});

      if (hasProject)
        await this.reloadManifests();
    }
  }

  /** A manifest that is being edited may not parse, and then the last good one stands. */
  private async reloadManifests(): Promise<void> {
    for (const workspace of this.project.workspaces.filter(({manifest}) => `backgroundScripts` in manifest.raw))
      workspace.manifest.raw = (await Manifest.find(workspace.cwd).catch(() => workspace.manifest)).raw;
  }
}

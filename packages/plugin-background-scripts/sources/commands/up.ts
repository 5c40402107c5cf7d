import {Printer} from '@yarn-skein/core/output/Printer';
import {getSignalExitCode, onInterrupt} from '@yarn-skein/core/process/signals';
import {Command} from 'clipanion';
import {setTimeout as delay} from 'timers/promises';

import {LogView} from '../client/logs/LogView';
import {planStart, type PlannedScript} from '../client/startPlan';
import {Startup} from '../client/Startup';
import {readRecords} from '../client/surveyScripts';
import type {ScriptRecord} from '../shared/state/records';

import {StartingSubcommand} from './StartingSubcommand';

const CHECK_INTERVAL = 1000;

export class UpCommand extends StartingSubcommand {
  static paths = [[`bg`, `up`]];

  static usage = Command.Usage({
    description: `start background scripts, and follow their output until Ctrl-C`,
    details: `
      Starts scripts as \`start\` does, and prints their output. Ctrl-C stops those that it has started, and leaves the others.

      It also ends when one fails to start, and when none is left running. The exit code is then 1 if one has failed.
    `,
    examples: [
      [`Run the workspace's whole stack`, `$0 bg up`],
      [`Run one script and what it depends on`, `$0 bg up api`],
    ],
  });

  async execute(): Promise<number> {
    const {home, paint} = this;

    const scripts = planStart(this.workspace, this.selectToStart());
    await this.project.restoreInstallState();

    const printer = new Printer(this.context);
    const view = new LogView({home, printer, paint, targets: scripts, follow: true, since: Date.now(), labelsOne: true});

    // The supervisor holds the scripts for as long as the connection lasts, so they stop even if this Yarn is killed.
    const startup = await Startup.begin({home, scripts, paint, lease: true, showsLogs: true, report: line => view.interject(line)});

    const following = new AbortController();
    const followed = view.follow(following.signal);

    try {
      return await this.hold(startup, scripts, view, printer.closed);
    } finally {
      startup.channel.close();
      following.abort();

      await followed;
      await view.close();
    }
  }

  /** Resolves with the exit code, once the scripts have been let go of. */
  private async hold(startup: Startup, scripts: Array<PlannedScript>, view: LogView, outputClosed: AbortSignal): Promise<number> {
    const {channel} = startup;

    let exitCode: number | null = null;
    let isStarted = false;
    let isConnected = true;

    const release = (code: number): void => {
      if (exitCode === null)
        channel.send({type: `release`});

      exitCode ??= code;
    };

    // It only listens once, so a second Ctrl-C ends this Yarn, and leaves the supervisor to finish.
    const stopListening = onInterrupt(signal => {
      stopListening();
      release(getSignalExitCode(signal));
    });

    const closed = (async () => {
      for (let message = await channel.receive(); message !== null; message = await channel.receive()) {
        if (exitCode === null || message.type === `stopped`)
          startup.handle(message);

        isStarted ||= message.type === `done`;

        if (startup.hasFailed)
          release(1);
      }

      isConnected = false;
    })();

    while (isConnected && exitCode === null) {
      await Promise.race([closed, delay(CHECK_INTERVAL, null, {ref: false})]);
      const records = isStarted && isConnected ? await this.readRecordsOf(scripts) : null;

      if (outputClosed.aborted)
        release(0);
      if (isConnected && records?.every(({supervised}) => !supervised))
        release(records.some(({state}) => state === `failed`) ? 1 : 0);
    }

    await closed;
    stopListening();

    if (exitCode === null) {
      view.interject(`The supervisor of background scripts ended unexpectedly. "yarn bg stop" ends what is left.`);
      return 1;
    }

    const kept = (await this.readRecordsOf(scripts)).filter(({supervised}) => supervised);
    for (const {label} of scripts.filter(({id}) => kept.some(record => record.id === id)))
      view.interject(this.paint.gray(`- ${label} keeps running, as something else has asked for it too`));

    return exitCode;
  }

  private async readRecordsOf(scripts: Array<PlannedScript>): Promise<Array<ScriptRecord>> {
    return (await readRecords(this.home)).records.filter(record => scripts.some(({id}) => id === record.id));
  }
}

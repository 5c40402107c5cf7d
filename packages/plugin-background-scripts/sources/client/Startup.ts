import {SkeinError} from '@yarn-skein/core/errors';
import type {Paint} from '@yarn-skein/core/output/colors';
import {formatDuration} from '@yarn-skein/core/output/formatDuration';
import {BACKGROUND_VARIABLE} from '@yarn-skein/core/process/processTree';

import {decodeLine, MergedLogs} from '../logs/MergedLogs';
import type {ClientChannel, StartRequest, SupervisorMessage} from '../protocol';
import type {ProjectHome} from '../state/ProjectHome';
import {parseMarker} from '../state/survey';

import {request} from './request';
import {makeSpec, type PlannedScript} from './startPlan';

const TAIL_LINES = 20;
const MAX_TAIL_LINE_LENGTH = 2000;

export interface StartupOptions extends Pick<StartRequest, `restart` | `lease` | `foreground`> {
  home: ProjectHome;
  scripts: Array<PlannedScript>;
  paint: Paint;
  report(line: string, isError?: boolean): void;
}

/** A start request, from the client's side. It tells the user how it goes. */
export class Startup {
  private readonly labels: Map<string, string>;
  private readonly startedAt = performance.now();
  private readonly alreadyRunning = new Set<string>();

  hasFailed = false;

  private constructor(readonly channel: ClientChannel, private readonly options: StartupOptions) {
    this.labels = new Map(options.scripts.map(({id, label}) => [id, label]));
  }

  static async begin(options: StartupOptions): Promise<Startup> {
    const {home, scripts, restart, lease, foreground} = options;

    const specs = [];
    for (const script of scripts)
      specs.push(await makeSpec(script));

    const {channel, first} = await request(home, {type: `start`, specs, restart, lease, foreground, caller: parseMarker(home, process.env[BACKGROUND_VARIABLE])});

    const startup = new Startup(channel, options);
    startup.handle(first);
    return startup;
  }

  /** Reports progress until a message of one of these types, and returns which it was. */
  async until<T extends SupervisorMessage[`type`]>(...types: Array<T>): Promise<T> {
    while (true) {
      const message = await this.channel.receive();
      if (message === null)
        throw new SkeinError(`The supervisor of background scripts ended unexpectedly. Run the command again.`);

      this.handle(message);

      if (types.includes(message.type as T))
        return message.type as T;
    }
  }

  /** What happened to a script, with the end of its log. */
  explain(verb: string, {id, error, since}: {id: string, error: string | null, since: number}): string {
    const {home, paint} = this.options;

    const logs = new MergedLogs(home, [id]);
    const tail = logs.readLast(TAIL_LINES, since).map(line => `${paint.gray(`  │`)} ${decodeLine(line).slice(0, MAX_TAIL_LINE_LENGTH)}`);
    logs.close();

    return [`${paint.red(`✗`)} ${this.labels.get(id)} ${verb}: ${error ?? `it exited`}.${tail.length > 0 ? ` Its log ends with:` : ``}`, ...tail].join(`\n`);
  }

  private handle(message: SupervisorMessage): void {
    const {paint, report, foreground} = this.options;

    switch (message.type) {
      case `accepted`:
        message.alreadyRunning.forEach(id => this.alreadyRunning.add(id));

        for (const [id, label] of this.labels)
          report(this.alreadyRunning.has(id) ? `${paint.green(`✓`)} ${label} is already running` : paint.gray(`… ${label} is starting`));
        break;

      case `progress`:
        report(paint.gray(`… ${this.labels.get(message.id)} is ${message.text}`));
        break;

      case `died`:
        // A script may simply be done, but a task can't use it then.
        if (message.error !== null || this.options.lease) {
          this.hasFailed = true;
          report(this.explain(`died`, message), true);
        }
        break;

      case `outcome`:
        if (message.result === `failed`) {
          this.hasFailed = true;
          report(this.explain(`failed to start`, message), true);
        } else if (!this.alreadyRunning.has(message.id) && message.id !== foreground) {
          const duration = paint.gray(`(${formatDuration(performance.now() - this.startedAt)})`);
          report(`${paint.green(`✓`)} ${this.labels.get(message.id)} ${message.result === `ready` ? `is ready` : `has exited with code 0`} ${duration}`);
        }
        break;
    }
  }
}

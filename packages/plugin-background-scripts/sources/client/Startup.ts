import {SkeinError} from '@yarn-skein/core/errors';
import type {Paint} from '@yarn-skein/core/output/colors';
import {formatDuration} from '@yarn-skein/core/output/formatDuration';
import {TerminalFilter} from '@yarn-skein/core/output/TerminalFilter';
import {BACKGROUND_VARIABLE} from '@yarn-skein/core/system/findTree';
import {npath} from '@yarnpkg/fslib';

import type {Ports} from '../shared/ports/variables';
import {
  type ClientChannel, OTHER_VERSION, type ScriptSpec, type StartOutcome, type StartRequest, type SupervisorMessage,
} from '../shared/protocol';
import type {ProjectHome} from '../shared/state/ProjectHome';
import type {ScriptRecord} from '../shared/state/records';
import {parseMarker} from '../shared/state/survey';

import {hashInstall} from './hashInstall';
import {decodeLine, MergedLogs} from './logs/MergedLogs';
import {getRequiredVersion, makeSpec} from './makeSpec';
import {type Reply, request} from './request';
import type {PlannedScript} from './startPlan';
import {stopScripts} from './stopScripts';
import {describeOtherUser, readRecords} from './surveyScripts';

const TAIL_LINES = 20;
const MAX_TAIL_LINE_LENGTH = 2000;

export interface StartupOptions extends Pick<StartRequest, `restart` | `lease` | `foreground`> {
  home: ProjectHome;
  scripts: Array<PlannedScript>;
  paint: Paint;
  /** Set where the logs are being shown, so that a failure needn't quote them and an exit needn't be told. */
  showsLogs?: boolean;
  report(line: string, isError?: boolean): void;
}

/**
 * A supervisor that was started before an upgrade refuses a request that uses newer fields. If the request restarts all
 * of its scripts anyway, they are stopped first, which ends it, and the request goes to a new one.
 */
async function send(home: ProjectHome, message: StartRequest, records: Array<ScriptRecord>): Promise<Reply> {
  const version = Math.max(1, ...message.specs.map(getRequiredVersion));

  try {
    return await request(home, message, version);
  } catch (error) {
    const ids = records.filter(({supervised}) => supervised).map(({id}) => id);
    if ((error as Error).message !== OTHER_VERSION || !ids.every(id => message.restart?.includes(id)))
      throw error;

    await stopScripts(home, {ids}, () => {});
    return await request(home, message, version);
  }
}

/** What a user should know about a script that is left running as it is. */
function listReuseWarnings(spec: ScriptSpec, label: string, record: ScriptRecord): Array<string> {
  const changes = [
    ...record.definitionHash === spec.definitionHash ? [] : [`its definition`],
    ...record.installHash === undefined || record.installHash === spec.installHash ? [] : [`the install`],
  ];

  const outdated = `${changes.join(` and `)} ${changes.length > 1 ? `have` : `has`} changed since it started`;

  return [
    ...changes.length > 0 ? [`${outdated}. Run "yarn bg restart ${label}" to apply that`] : [],
    ...record.health === `unhealthy` ? [`${record.error}`] : [],
  ];
}

function formatPorts(ports: Ports = {}): string {
  const list = Object.entries(ports).map(([variable, port]) => `${variable}=${port}`).join(`, `);
  return list === `` ? `` : `, with ${list}`;
}

/** A start request, from the client's side. It tells the user how it goes. */
export class Startup {
  private readonly labels: Map<string, string>;
  private readonly startedAt = performance.now();
  private readonly alreadyRunning = new Set<string>();

  /** The ports of each script that is ready, by its id. */
  readonly ports = new Map<string, Ports | undefined>();

  hasFailed = false;

  private constructor(
    readonly channel: ClientChannel,
    readonly specs: Array<ScriptSpec>,
    /** As they were before the request. */
    private readonly records: Array<ScriptRecord>,
    private readonly options: StartupOptions,
  ) {
    this.labels = new Map(options.scripts.map(({id, label}) => [id, label]));
  }

  static async begin(options: StartupOptions): Promise<Startup> {
    const {home, scripts, restart, lease, foreground} = options;
    const installHash = hashInstall(npath.toPortablePath(home.root));

    const specs = [];
    for (const script of scripts)
      specs.push(await makeSpec(script, installHash));

    const {records, otherUser} = await readRecords(home);
    if (otherUser !== null)
      throw new SkeinError(describeOtherUser(otherUser));

    const caller = parseMarker(home, process.env[BACKGROUND_VARIABLE]);
    const {channel, first} = await send(home, {type: `start`, specs, restart, lease, foreground, caller}, records);

    const startup = new Startup(channel, specs, records, options);
    startup.handle(first);
    return startup;
  }

  /** Reports progress until a message of one of these types, and returns it. */
  async until<T extends SupervisorMessage[`type`]>(...types: Array<T>): Promise<Extract<SupervisorMessage, {type: T}>> {
    while (true) {
      const message = await this.channel.receive();
      if (message === null)
        throw new SkeinError(`The supervisor of background scripts ended unexpectedly. Run the command again.`);

      this.handle(message);

      if (types.includes(message.type as T))
        return message as Extract<SupervisorMessage, {type: T}>;
    }
  }

  /** What happened to a script, with the end of its log. */
  explain(verb: string, {id, error, since}: {id: string, error: string | null, since: number}): string {
    const {paint, showsLogs} = this.options;

    const tail = showsLogs ? [] : this.readTail(id, since).map(line => `${paint.gray(`  │`)} ${line}`);
    const headline = `${paint.red(`✗`)} ${this.labels.get(id)} ${verb}: ${error ?? `it exited`}.`;

    return tail.length > 0 ? [`${headline} Its log ends with:`, ...tail].join(`\n`) : headline;
  }

  /** Tells the user of a message. */
  handle(message: SupervisorMessage): void {
    const {paint, report, lease, showsLogs} = this.options;

    switch (message.type) {
      case `accepted`:
        message.alreadyRunning.forEach(id => this.alreadyRunning.add(id));
        this.specs.forEach(spec => this.introduce(spec));
        break;

      case `progress`:
        report(paint.gray(`… ${this.labels.get(message.id)} is ${message.text}`));
        break;

      case `warning`:
        if (!showsLogs)
          this.warn(message.id, message.text);
        break;

      case `stopped`:
        if (message.problem && !showsLogs)
          this.warn(message.id, message.problem.text);
        if (message.wasRunning && showsLogs && !message.problem?.mayBeRunning)
          report(`${paint.green(`✓`)} ${this.labels.get(message.id)} has stopped`);
        break;

      case `died`:
        // A script may simply be done, but a task can't use it then.
        if (!showsLogs && (message.error !== null || lease)) {
          this.hasFailed = true;
          report(this.explain(`died`, message), true);
        }
        break;

      case `outcome`:
        this.conclude(message.id, message);
        break;
    }
  }

  private warn(id: string, text: string): void {
    this.options.report(`${this.options.paint.yellow(`!`)} ${this.labels.get(id)}: ${text}.`, true);
  }

  private introduce(spec: ScriptSpec): void {
    const {paint, report, restart = [], foreground} = this.options;
    const {id} = spec;

    const label = this.labels.get(id)!;
    const record = this.records.find(candidate => candidate.id === id);

    report(this.alreadyRunning.has(id)
      ? `${paint.green(`✓`)} ${label} is already running${formatPorts(record?.ports)}`
      : paint.gray(`… ${label} is starting`));

    if (record?.supervised && (record.state === `running` || record.state === `starting`) && !restart.includes(id))
      listReuseWarnings(spec, label, record).forEach(warning => this.warn(id, warning));
    else if (spec.definition.tty && !spec.hasTerminal && id !== foreground)
      this.warn(id, `it runs without a terminal, as this system has no "script" program`);
  }

  private conclude(id: string, outcome: StartOutcome): void {
    const {paint, report, foreground} = this.options;

    if (outcome.result === `failed`) {
      this.hasFailed = true;
      report(this.explain(`failed to start`, {id, ...outcome}), true);
      return;
    }

    this.ports.set(id, outcome.ports);

    if (!this.alreadyRunning.has(id) && id !== foreground) {
      const result = outcome.result === `ready` ? `is ready${formatPorts(outcome.ports)}` : `has exited with code 0`;
      const duration = formatDuration(performance.now() - this.startedAt);

      report(`${paint.green(`✓`)} ${this.labels.get(id)} ${result} ${paint.gray(`(${duration})`)}`);
    }
  }

  private readTail(id: string, since: number): Array<string> {
    const logs = new MergedLogs(this.options.home, [id]);
    const lines = logs.readLast(TAIL_LINES, since, ({stream}) => stream !== `skein`);
    logs.close();

    const texts = lines.flatMap(line => new TerminalFilter().write(decodeLine(line)).split(`\n`));
    return texts.slice(-TAIL_LINES).map(text => text.slice(0, MAX_TAIL_LINE_LENGTH) + (text.includes(`\x1b`) ? `\x1b[0m` : ``));
  }
}

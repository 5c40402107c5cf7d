import type {Paint} from '@yarn-skein/core/output/colors';
import {LinePrefixer, makeLabels} from '@yarn-skein/core/output/labels';
import type {Printer} from '@yarn-skein/core/output/Printer';
import {TerminalFilter} from '@yarn-skein/core/output/TerminalFilter';
import {setTimeout as delay} from 'timers/promises';

import type {ProjectHome} from '../../shared/state/ProjectHome';
import type {Target} from '../selection';

import {decodeLine, type MergedLine, MergedLogs} from './MergedLogs';

const FOLLOW_INTERVAL = 50;
const BATCH_LENGTH = 64 * 1024;

/** A line that stays unfinished for this long, as a question does, is shown as it is. */
const STALL_TIME = 1000;

/** Vite clears a terminal by printing a screenful of empty lines, which would push other scripts' lines out of sight. */
const MAX_EMPTY_LINES = 3;

export interface LogViewOptions {
  home: ProjectHome;
  targets: Array<Target>;
  printer: Printer;
  paint: Paint;
  follow: boolean;
  /** In milliseconds since 1970. */
  since: number;
  /** Labels the lines even of a single script. */
  labelsOne?: boolean;
  timestamps?: boolean;
  json?: boolean;
}

/** One stream of one script. */
interface ShownStream {
  filter: TerminalFilter;
  prefixer: LinePrefixer;
  /** Whether the start of its current line has been shown. */
  isMidLine: boolean;
  emptyLinesInARow: number;
}

/** Output is handled as bytes, one to a character, so that whatever a script has printed is given back. */
function toBytes(text: string): string {
  return Buffer.from(text).toString(`latin1`);
}

function formatTime({time}: MergedLine): string {
  return new Date(time / 1000).toISOString();
}

/** Prints the logs of some scripts. */
export class LogView {
  private readonly logs: MergedLogs;
  private readonly targets: Map<string, Target>;
  private readonly labels: Map<string, string>;
  private readonly sources = new Map<string, ShownStream>();

  /** The source whose unfinished line the cursor is on. */
  private openSource: ShownStream | null = null;

  /** Each printing waits for the one before, as they share the readers. */
  private queue = Promise.resolve();

  constructor(private readonly options: LogViewOptions) {
    const {home, targets, paint, follow, labelsOne} = options;

    this.logs = new MergedLogs(home, targets.map(({id}) => id), follow);
    this.targets = new Map(targets.map(target => [target.id, target]));
    this.labels = makeLabels(targets.length > 1 || labelsOne ? targets.map(({label}) => label) : [], paint);
  }

  /** Prints what has been logged and not yet printed, or only its last lines. */
  catchUp(count: number | null = null): Promise<void> {
    return this.enqueue(() => this.print(count === null ? this.logs.read() : this.logs.readLast(count, this.options.since)));
  }

  /** Keeps printing until the signal is aborted or the reader goes away. */
  async follow(signal?: AbortSignal): Promise<void> {
    const {printer, json} = this.options;

    while (!signal?.aborted && !printer.closed.aborted) {
      await delay(FOLLOW_INTERVAL);
      await this.catchUp();

      if (!json)
        await this.enqueue(() => this.print(this.logs.takeStalledLines(Date.now() - STALL_TIME), {areFinished: false}));
    }
  }

  /** Prints a line on stderr, after what has been logged so far. */
  interject(line: string): void {
    void this.catchUp();
    void this.enqueue(async () => {
      await this.write(this.endOpenLine());
      await this.options.printer.print(`stderr`, `${line}\n`);
    });
  }

  async close(): Promise<void> {
    await this.enqueue(() => this.write(this.endOpenLine()));
    this.logs.close();
  }

  private enqueue(action: () => Promise<void>): Promise<void> {
    return this.queue = this.queue.then(action);
  }

  private async print(lines: Iterable<MergedLine>, {areFinished = true} = {}): Promise<void> {
    const {printer, since, json} = this.options;
    let batch = ``;

    for (const line of lines) {
      if (line.time >= since * 1000)
        batch += json ? this.formatJson(line) : this.formatText(line, areFinished);

      if (batch.length >= BATCH_LENGTH) {
        await this.write(batch);
        batch = ``;
      }

      if (printer.closed.aborted)
        return;
    }

    await this.write(batch);
  }

  private async write(bytes: string): Promise<void> {
    if (bytes !== ``)
      await this.options.printer.print(`stdout`, Buffer.from(bytes, `latin1`));
  }

  private formatJson(line: MergedLine): string {
    const {name, workspaceName: workspace} = this.targets.get(line.id)!;
    return toBytes(`${JSON.stringify({name, workspace, time: formatTime(line), stream: line.stream, text: decodeLine(line)})}\n`);
  }

  private formatText(line: MergedLine, isFinished: boolean): string {
    const {paint, timestamps} = this.options;
    const source = this.getSource(line);

    const ending = isFinished ? `\n` : ``;
    const filtered = source.filter.write(line.stream === `skein` ? `${paint.gray(line.bytes)}\n` : line.bytes + ending);
    const isOpen = source === this.openSource;

    // If another script's line has interrupted this one, a line break was printed then, and mustn't be printed twice.
    const text = source.isMidLine && !isOpen ? filtered.replace(/^\n/, ``) : filtered;
    source.isMidLine = !isFinished && (source.isMidLine || text !== ``);

    source.emptyLinesInARow = text === `\n` ? source.emptyLinesInARow + 1 : 0;

    if (text === `` || (this.labels.size > 0 && source.emptyLinesInARow > MAX_EMPTY_LINES))
      return ``;

    const start = isOpen ? `` : this.endOpenLine();
    this.openSource = text.endsWith(`\n`) ? null : source;

    const labelled = this.label(source, text);
    if (!timestamps)
      return start + labelled;

    const time = paint.gray(formatTime(line));
    return start + labelled.replace(/[^\n]*\n|[^\n]+/g, (part, index) => isOpen && index === 0 ? part : `${time} ${part}`);
  }

  private label({prefixer}: ShownStream, bytes: string): string {
    return this.labels.size === 0 ? bytes : prefixer.apply(Buffer.from(bytes, `latin1`)).toString(`latin1`);
  }

  private endOpenLine(): string {
    const source = this.openSource;
    this.openSource = null;

    source?.filter.startNewLine();
    return source === null ? `` : this.label(source, `\n`);
  }

  private getSource({id, stream}: MergedLine): ShownStream {
    const key = `${id} ${stream}`;

    if (!this.sources.has(key)) {
      const prefixer = new LinePrefixer(this.labels.get(this.targets.get(id)!.label) ?? ``, true);
      this.sources.set(key, {filter: new TerminalFilter(), prefixer, isMidLine: false, emptyLinesInARow: 0});
    }

    return this.sources.get(key)!;
  }
}

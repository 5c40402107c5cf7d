import {LinePrefixer} from '@yarn-skein/core/output/labels';
import type {LineFormatter} from '@yarn-skein/core/output/PipedOutput';
import {type Configuration, StreamReport} from '@yarnpkg/core';
import {Writable} from 'stream';

/** Has Yarn's own report word the lines, so that they follow the user's settings, and hands them back as text. */
export class StockFormat {
  private readonly report: StreamReport;
  private captured = ``;

  constructor(private readonly configuration: Configuration) {
    const stdout = new Writable({
      decodeStrings: false,
      write: (text: string, _, callback) => {
        this.captured += text;
        callback();
      },
    });

    this.report = new StreamReport({configuration, stdout, includePrefix: false});
  }

  get hasErrors(): boolean {
    return this.report.hasErrors();
  }

  render(action: (report: StreamReport) => void): string {
    action(this.report);

    const {captured} = this;
    this.captured = ``;
    return captured;
  }

  async renderFooter(): Promise<string> {
    await this.report.finalize();
    return this.render(() => {});
  }

  /** A script's lines only take the slow way through the report if `logFilters` may apply to them. */
  makeLineFormatter(prefix: string): LineFormatter {
    if (this.configuration.get(`logFilters`).length === 0)
      return new LinePrefixer(prefix);

    return {
      apply: chunk => Buffer.from(this.render(report => {
        for (const line of chunk.toString().replace(/\n$/, ``).split(`\n`))
          report.reportInfo(null, prefix + line);
      })),
    };
  }
}

import {type Configuration, StreamReport} from '@yarnpkg/core';
import {Writable} from 'stream';

/** Formats lines with Yarn's own report, so that they follow the user's settings, and returns them as text instead of printing them. */
export class StockFormat {
  private readonly report: StreamReport;
  private captured = ``;

  constructor(configuration: Configuration) {
    const stdout = new Writable({
      decodeStrings: false,
      write: (text: string, _, callback) => {
        this.captured += text;
        callback();
      },
    });

    this.report = new StreamReport({configuration, stdout, includePrefix: false});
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
}

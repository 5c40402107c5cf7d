import type {MessageName, Report} from '@yarnpkg/core';

/** A view of a report that only passes on the information that `keeps` accepts. Warnings and errors are counted as usual. */
export function filterReport(report: Report, keeps: (name: MessageName | null, text: string) => boolean): Report {
  const reportInfo: Report[`reportInfo`] = (name, text) => {
    if (keeps(name, text))
      report.reportInfo(name, text);
  };

  return new Proxy(report, {
    get: (_, key: keyof Report) => {
      const value = key === `reportInfo` ? reportInfo : report[key];
      return typeof value === `function` ? value.bind(report) : value;
    },
  });
}

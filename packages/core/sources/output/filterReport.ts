import type {MessageName, Report} from '@yarnpkg/core';

type MessageFilter = (name: MessageName, text: string) => boolean;

/** A view of a report in which one kind of call only gets through if `keeps` accepts it. All else is reported and counted as usual. */
export function filterReport(report: Report, method: `reportInfo` | `reportWarningOnce`, keeps: MessageFilter): Report {
  const filtered: Report[`reportWarningOnce`] = (name, text, ...rest) => {
    if (keeps(name, text))
      report[method](name, text, ...rest);
  };

  return new Proxy(report, {
    get: (_, key: keyof Report) => {
      const value = key === method ? filtered : report[key];
      return typeof value === `function` ? value.bind(report) : value;
    },
  });
}

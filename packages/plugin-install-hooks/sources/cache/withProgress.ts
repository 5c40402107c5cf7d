import type {OnProgress} from '@yarn-skein/core/cache/stores/Store';
import {Report} from '@yarnpkg/core';

const LINE_INTERVAL = 10_000;

/** Shows Yarn's bar on a terminal. A log, which has none, gets a line now and then. */
export async function withProgress<T>(report: Report, activity: string, body: (onProgress: OnProgress) => Promise<T>): Promise<T> {
  const counter = Report.progressViaCounter(100);
  const bar = report.reportProgress(counter);

  let percent = 0;
  const timer = setInterval(() => report.reportInfo(null, `${activity}${percent > 0 ? `: ${percent}%` : ``}`), LINE_INTERVAL);

  try {
    return await body(fraction => {
      const next = Math.min(99, Math.floor(fraction * 100));
      if (next !== percent)
        counter.set(percent = next);
    });
  } finally {
    clearInterval(timer);
    bar.stop();
  }
}

import {withProgress} from '../sources/cache/withProgress';

test(`a long transfer logs how far it has come, until it ends`, async () => {
  jest.useFakeTimers();

  const stop = jest.fn();
  const report = {reportInfo: jest.fn(), reportProgress: () => ({stop})};

  await withProgress(report, `Saving`, async onProgress => {
    jest.advanceTimersByTime(10_000);
    onProgress(0.427);
    jest.advanceTimersByTime(10_000);
  });

  jest.advanceTimersByTime(60_000);

  expect(report.reportInfo.mock.calls).toEqual([[null, `Saving`], [null, `Saving: 42%`]]);
  expect(stop).toHaveBeenCalledTimes(1);
});

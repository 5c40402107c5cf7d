/** Settles as the promise does, or rejects as soon as the signal is aborted. */
export function untilAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(signal.reason);

    if (signal.aborted)
      onAbort();

    signal.addEventListener(`abort`, onAbort);
    promise.then(resolve, reject).finally(() => signal.removeEventListener(`abort`, onAbort));
  });
}

/** Resolves as the promise does, or with null if that takes more than the given milliseconds. */
export async function withinTime<T>(promise: Promise<T>, milliseconds: number): Promise<T | null> {
  let timer: NodeJS.Timeout | undefined;

  try {
    return await Promise.race([promise, new Promise<null>(resolve => timer = setTimeout(resolve, milliseconds, null))]);
  } finally {
    clearTimeout(timer);
  }
}

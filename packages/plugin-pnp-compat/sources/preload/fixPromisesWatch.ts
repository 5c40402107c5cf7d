import type {PathLike} from 'fs';

import type {FixHost} from './host';

/** Plug'n'Play patches `fs.watch` but not this. Events have relative names, so they need no mapping back. */
export function fixPromisesWatch({fs, toReal}: FixHost): void {
  const watch = fs.promises.watch as (location: PathLike, ...rest: Array<unknown>) => unknown;

  Object.assign(fs.promises, {
    watch(location: PathLike, ...rest: Array<unknown>) {
      const text = String(location);
      const real = toReal(text);

      if (real === text)
        return watch(location, ...rest);

      return watch(location instanceof URL ? new URL(real) : real, ...rest);
    },
  });
}

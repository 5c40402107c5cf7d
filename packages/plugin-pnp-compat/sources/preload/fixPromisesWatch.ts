import type {PathLike} from 'fs';

import type {Host} from './host';

/** Plug'n'Play patches `fs.watch` but not this. Events have relative names, so they need no mapping back. */
export function fixPromisesWatch({fs, toReal}: Host): void {
  const watch = fs.promises.watch as (location: PathLike, ...rest: Array<unknown>) => unknown;

  Object.assign(fs.promises, {
    watch(location: PathLike, ...rest: Array<unknown>) {
      const text = String(location);
      const real = toReal(text);

      return watch(real === text ? location : location instanceof URL ? new URL(real) : real, ...rest);
    },
  });
}

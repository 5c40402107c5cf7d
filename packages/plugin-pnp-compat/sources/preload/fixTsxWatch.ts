import type Net from 'net';

import type {FixHost} from './host';

/** `tsx watch` hears of each loaded file through a server of its own, and ignores those in a dot folder such as .yarn. */
export function fixTsxWatch({load, toReal}: FixHost): void {
  if (!/[\\/]tsx[\\/]dist[\\/]cli\./.test(process.argv[1] ?? ``))
    return;

  const {prototype} = (load(`net`) as typeof Net).Server;
  const listen = prototype.listen as (...args: Array<unknown>) => Net.Server;

  prototype.listen = function (this: Net.Server, ...args: Array<unknown>) {
    this.prependListener(`data`, (message: {type?: unknown, path?: unknown} | null) => {
      if (message?.type === `dependency` && typeof message.path === `string`)
        message.path = toReal(message.path);
    });

    return listen.apply(this, args);
  };
}

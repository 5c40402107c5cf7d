import type {FixHost} from './host';

/** Under `node --watch`, a process tells its parent what it has loaded, and the parent can't watch a virtual path. */
export function fixNodeWatch({toReal}: FixHost): void {
  const send = process.send as ((...args: Array<unknown>) => boolean) | undefined;
  if (send === undefined || !process.env.WATCH_REPORT_DEPENDENCIES)
    return;

  process.send = (message: Record<string, unknown> | null, ...rest: Array<unknown>) => {
    const key = [`watch:import`, `watch:require`].find(key => Array.isArray(message?.[key]));
    if (key === undefined)
      return send.call(process, message, ...rest);

    const files = (message![key] as Array<unknown>).map(file => typeof file === `string` ? toReal(file) : file);
    return send.call(process, {...message, [key]: files}, ...rest);
  };
}

import type {Host} from './host';

/** Under `node --watch`, a process tells its parent what it has loaded, and the parent can't watch a virtual path. */
export function fixNodeWatch({toReal}: Host): void {
  const send = process.send as ((...args: Array<unknown>) => boolean) | undefined;
  if (send === undefined || !process.env.WATCH_REPORT_DEPENDENCIES)
    return;

  process.send = (message: Record<string, unknown> | null, ...rest: Array<unknown>) => {
    const key = [`watch:import`, `watch:require`].find(key => Array.isArray(message?.[key]));
    return send.call(process, key === undefined ? message : {...message, [key]: (message![key] as Array<string>).map(toReal)}, ...rest);
  };
}

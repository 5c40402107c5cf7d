/** What a step has used that can't be looked up again before a hit. */
import type {AmbientEvent} from '@yarn-skein/core/observer/events';
import {xfs} from '@yarnpkg/fslib';

/** This machine, or the path of a socket. Tests and tools talk to servers of their own there. */
const LOCAL_HOST = /^(.*\.)?localhost$|^(::ffff:)?127\.|^0\.0\.0\.0$|^::1?$|^$|[/\\\0]|\.sock$/;

export function listRemoteHosts(events: Array<AmbientEvent>): Array<string> {
  const hosts = events.flatMap(event => event.type === `network` && !LOCAL_HOST.test(event.host) ? [event.host] : []);
  return [...new Set(hosts)].sort();
}

/** Whether it has read the input that Yarn itself was given. A pipe between two commands of the step doesn't count. */
export function readsOwnStdin(events: Array<AmbientEvent>): boolean {
  const identities = events.flatMap(event => event.type === `stdin` ? [event.identity] : []);
  if (identities.length === 0)
    return false;

  const {dev, ino} = xfs.fstatSync(0);
  return identities.includes(`${dev}:${ino}`);
}

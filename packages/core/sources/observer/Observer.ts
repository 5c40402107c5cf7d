import {type Configuration, hashUtils} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {writeAtomically} from '../files/portable';

import {CommandReader} from './CommandReader';
import type {AmbientEvent, LoggedEvent, ObservedEvent} from './events';
import {makePreloadSource} from './preload';

const LOG_VARIABLE = `SKEIN_OBSERVER_LOG`;

/**
 * Returns the native path of the preload. A script may leave a daemon behind, whose Node processes would fail if that
 * file were gone. So it's never removed, and is named after its content.
 */
function writePreload(configuration: Configuration): string {
  const source = makePreloadSource(LOG_VARIABLE);

  const folder = ppath.join(configuration.get(`globalFolder`), `skein`);
  const file = ppath.join(folder, `observer-${hashUtils.makeHash(source).slice(0, 10)}.cjs`);

  if (!xfs.existsSync(file)) {
    xfs.mkdirSync(folder, {recursive: true});
    writeAtomically(file, source);
  }

  return npath.fromPortablePath(file);
}

function parseEvent(line: string): LoggedEvent {
  try {
    return JSON.parse(line);
  } catch {
    // The disk was full, or the process was killed in the middle of a line.
    return {type: `unseen`, kind: `program`, name: `node`, args: [], startedBy: null};
  }
}

/**
 * Sees which files and variables some commands use. Node processes report for themselves, through a preload, and
 * command lines are read. Native code can't be seen into, but the observer tells each time that some has run.
 * The paths in its events are native, as the processes gave them.
 */
export class Observer {
  private readonly events: Array<ObservedEvent> = [];
  private readonly ambientEvents: Array<AmbientEvent> = [];
  private readonly preload: string;
  private readonly log: PortablePath;
  private collectedSize = 0;

  constructor(configuration: Configuration) {
    this.preload = writePreload(configuration);
    this.log = ppath.join(xfs.mktempSync(), `events.log`);

    xfs.writeFileSync(this.log, ``, {mode: 0o600});
  }

  /** The preload comes before that of Plug'n'Play, so that it sees real files and not the paths inside archives. */
  addTo(env: NodeJS.ProcessEnv): void {
    env.NODE_OPTIONS = `--require "${this.preload.replace(/["\\]/g, `\\$&`)}" ${env.NODE_OPTIONS ?? ``}`.trim();
    env[LOG_VARIABLE] = npath.fromPortablePath(this.log);
  }

  /** Call it for each command line that is given to Yarn's shell, with an environment that went through `addTo`. */
  noteCommand(command: string, cwd: string, env: NodeJS.ProcessEnv): void {
    this.add(new CommandReader({cwd, env, startedBy: null, keepsPreload: true}).readShell(command).events);
  }

  /**
   * The files, variables and programs that have been seen so far. Call it while a script's bin folder still exists, since
   * its programs are looked up there.
   */
  collect(): ReadonlyArray<ObservedEvent> {
    const content = xfs.readFileSync(this.log);
    const lines = content.subarray(this.collectedSize).toString().split(`\n`).filter(Boolean);

    this.collectedSize = content.length;

    for (const event of lines.map(parseEvent))
      this.add(event.type === `spawn` ? new CommandReader(event).readProgram(event.argv).events : [event]);

    return this.events;
  }

  /** The uses of the network, the standard input, the whole environment and the machine that have been seen so far. */
  collectAmbient(): ReadonlyArray<AmbientEvent> {
    this.collect();
    return this.ambientEvents;
  }

  private add(events: Array<ObservedEvent | AmbientEvent>): void {
    for (const event of events) {
      if (event.type === `file` || event.type === `variable` || event.type === `unseen`)
        this.events.push(event);
      else
        this.ambientEvents.push(event);
    }
  }
}

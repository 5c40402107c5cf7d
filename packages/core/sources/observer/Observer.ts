import {writeAtomically} from '@yarn-skein/install-state/sources/files';
import {type Configuration, hashUtils} from '@yarnpkg/core';
import {npath, xfs} from '@yarnpkg/fslib';
import fs from 'fs';
import path from 'path';

import {CommandReader} from './CommandReader';
import type {LoggedEvent, ObservedEvent} from './events';
import {makePreloadSource} from './preload';

const LOG_VARIABLE = `SKEIN_OBSERVER_LOG`;

/**
 * A script may leave a daemon behind, whose Node processes fail if their preload is gone. So it's kept, under a
 * name from its content.
 */
function writePreload(configuration: Configuration): string {
  const source = makePreloadSource(LOG_VARIABLE);

  const folder = path.join(npath.fromPortablePath(configuration.get(`globalFolder`)), `skein`);
  const file = path.join(folder, `observer-${hashUtils.makeHash(source).slice(0, 10)}.cjs`);

  if (!fs.existsSync(file)) {
    fs.mkdirSync(folder, {recursive: true});
    writeAtomically(file, source);
  }

  return file;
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
 */
export class Observer {
  private readonly events: Array<ObservedEvent> = [];
  private readonly preload: string;
  private readonly log: string;
  private collectedSize = 0;

  constructor(configuration: Configuration) {
    this.preload = writePreload(configuration);
    this.log = path.join(npath.fromPortablePath(xfs.mktempSync()), `events.log`);

    fs.writeFileSync(this.log, ``, {mode: 0o600});
  }

  /** The preload comes before that of Plug'n'Play, so that it sees real files and not the paths inside archives. */
  addTo(env: NodeJS.ProcessEnv): void {
    env.NODE_OPTIONS = `--require "${this.preload.replace(/["\\]/g, `\\$&`)}" ${env.NODE_OPTIONS ?? ``}`.trim();
    env[LOG_VARIABLE] = this.log;
  }

  /** Call it for each command line that is given to Yarn's shell, with an environment that went through `addTo`. */
  noteCommand(command: string, cwd: string, env: NodeJS.ProcessEnv): void {
    this.events.push(...new CommandReader({cwd, env, startedBy: null, keepsPreload: true}).readShell(command).events);
  }

  /** All that has been seen so far. Call it while a script's bin folder still exists, since its programs are looked up there. */
  collect(): ReadonlyArray<ObservedEvent> {
    const content = fs.readFileSync(this.log);
    const lines = content.subarray(this.collectedSize).toString().split(`\n`).filter(Boolean);

    this.collectedSize = content.length;

    for (const event of lines.map(parseEvent))
      this.events.push(...event.type === `spawn` ? new CommandReader(event).readProgram(event.argv).events : [event]);

    return this.events;
  }
}

import {invertEdges} from '@yarn-skein/core/graph/traverse';
import {hashUtils, miscUtils} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import type {Past, PlanCommand} from '../plan/types';

import {getOuterRuns, type OuterRun} from './outerRuns';

interface JournalEntry {
  key: string;
  env: Record<string, string>;
}

/** The key leaves the variables out. A nested Yarn inherits those that the run above had to add, so they are compared apart. */
function getKey({workspace, name, command, argumentText, assignments, cwd}: PlanCommand): string {
  return hashUtils.makeHash(JSON.stringify([workspace.cwd, name, command, argumentText, assignments, cwd?.path])).slice(0, 24);
}

function readEntries({journal, stale}: OuterRun): Array<JournalEntry> {
  const staleKeys = new Set(stale);

  try {
    // The last line may be half written.
    const lines = xfs.readFileSync(journal as PortablePath, `utf8`).split(`\n`).slice(0, -1);
    return lines.map(line => JSON.parse(line) as JournalEntry).filter(({key}) => !staleKeys.has(key));
  } catch {
    // That run has ended, and has removed its journal.
    return [];
  }
}

/** Gives a test of whether one of these runs has done a command by now, with the variables that it would get here. */
export function readJournals(runs: Array<OuterRun>): (command: PlanCommand) => boolean {
  const findByKey = invertEdges(runs.flatMap(readEntries), ({key}) => [key]);

  return command => runs.length > 0 && findByKey(getKey(command)).some(({env}) => {
    const inherited = command.workspace.project.configuration.env;
    return Object.keys({...env, ...command.env}).every(name => env[name] === (command.env[name] ?? inherited[name]));
  });
}

/** Lists the steps that a run has done, so that a `yarn test` in one of its scripts doesn't build again. */
export class Journal {
  readonly outerRuns = getOuterRuns();

  private readonly path = ppath.join(xfs.mktempSync(), `journal`);
  private readonly staleKeys = new Map<Past, Array<string>>();

  /** It stays open, since opening the file for each step shows in a run of hundreds of cache hits. */
  private fd: number | null = null;

  record(commands: Iterable<PlanCommand>): void {
    const lines = Array.from(commands, command => `${JSON.stringify({key: getKey(command), env: command.env})}\n`);

    try {
      this.fd ??= xfs.openSync(this.path, `a`);
      xfs.writeSync(this.fd, lines.join(``));
    } catch {
      // Nested calls will do the work again, which is safe.
    }
  }

  /** The runs whose work counts for the calls inside a command. */
  listRunsAbove({history}: PlanCommand): Array<OuterRun> {
    const stale = miscUtils.getFactoryWithDefault(this.staleKeys, history, () => listStaleKeys(history));

    return [...this.outerRuns, {journal: this.path, stale: []}].map(run => ({...run, stale: [...run.stale, ...stale]}));
  }

  close(): void {
    if (this.fd !== null)
      xfs.closeSync(this.fd);

    this.fd = null;
    xfs.removeSync(ppath.dirname(this.path));
  }
}

/** In `[build, clean, "yarn test"]`, the build is done but has to be done again. */
function listStaleKeys(history: Past): Array<string> {
  const {stale, fresh} = history.sortCommands();
  const freshKeys = new Set(fresh.map(getKey));

  return stale.map(getKey).filter(key => !freshKeys.has(key));
}

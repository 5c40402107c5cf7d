import {invertEdges, sortTopologically} from '@yarn-skein/core/graph/traverse';
import {readProcessTable} from '@yarn-skein/core/process/processTable';
import {findTree, stopTree} from '@yarn-skein/core/process/processTree';

import type {ScriptSpec} from '../protocol';
import type {ProjectHome} from '../state/ProjectHome';
import {isActive, makeRecord, type ScriptRecord} from '../state/records';
import {getStopOptions, selectScript} from '../state/survey';

import type {Launcher} from './attempt';
import {Service} from './Service';

/**
 * A project's scripts. `start` and `stop` decide at once and without yielding, and whatever they do to
 * one script is queued behind what was decided before. So simultaneous requests act as if in a row.
 */
export class Registry {
  private readonly recordsById: Map<string, ScriptRecord>;
  private readonly ports = new Map<number, string>();

  /** The latest life of each script, until it ends. */
  readonly services = new Map<string, Service>();

  /** The end of the last thing that was decided for each script, until it's done. */
  private readonly queues = new Map<string, Promise<void>>();

  constructor(private readonly home: ProjectHome, records: Array<ScriptRecord>, private readonly onChange: () => void) {
    this.recordsById = new Map(records.map(record => [record.id, record]));
  }

  get records(): Array<ScriptRecord> {
    return [...this.recordsById.values()];
  }

  get isIdle(): boolean {
    return this.queues.size === 0;
  }

  /** Returns a service for each spec; those that were up are left as they are. */
  start(specs: Array<ScriptSpec>, launchers: Map<string, Launcher>): Array<Service> {
    const {home, ports, onChange} = this;
    const prerequisites = new Map<string, Promise<void>>();

    return specs.map(spec => {
      const current = this.services.get(spec.id);
      if (current?.isUp)
        return current;

      void current?.stop();

      const record = this.getRecord(spec.id, spec.workspace);
      const wasLeftRunning = !record.supervised && isActive(record);

      const service = new Service(spec, {
        home, record, ports, prerequisites, onChange,
        previous: this.queues.get(spec.id) ?? null,
        dependencies: spec.dependsOn.map(id => this.services.get(id)!),
        launcher: launchers.get(spec.id),
      });

      // What ran before a task asked for it must outlast the task, even if it had to be replaced.
      service.isPinned = wasLeftRunning || (current?.isPinned ?? false);

      this.services.set(spec.id, service);
      this.enqueue(spec.id, service.ended.then(() => {
        if (this.services.get(spec.id) === service)
          this.services.delete(spec.id);
      }));

      return service;
    });
  }

  /** Stops each script after those among them that depend on it. Each promise tells whether the script was running. */
  stop(ids: Array<string>): Map<string, Promise<boolean>> {
    const dependentsOf = invertEdges(ids, id => this.services.get(id)?.spec.dependsOn ?? this.recordsById.get(id)?.dependsOn ?? []);
    const stops = new Map<string, Promise<boolean>>();

    // Scripts that were started from different definitions may form a cycle; those go in any order.
    for (const id of new Set([...sortTopologically(ids, dependentsOf).order, ...ids])) {
      const stop = this.stopOne(id, Promise.all(dependentsOf(id).map(dependent => stops.get(dependent))));

      stops.set(id, stop);
      this.enqueue(id, stop.then(() => {}));
    }

    return stops;
  }

  private async stopOne(id: string, turn: Promise<unknown>): Promise<boolean> {
    const service = this.services.get(id);
    const wasUp = service !== undefined && service.phase !== `parked` && service.phase !== `ended`;

    if (service)
      service.isPinned = false;

    await Promise.all([service?.stop(turn), this.queues.get(id), turn]);

    const record = this.getRecord(id, ``);
    const select = selectScript(this.home, record);
    const hasLeftovers = service === undefined && findTree(await readProcessTable(), select).length > 0;

    if (hasLeftovers)
      await stopTree(select, getStopOptions(record));

    Object.assign(record, {state: `stopped`, exitCode: null, error: null, processes: []});
    return wasUp || hasLeftovers;
  }

  private getRecord(id: string, workspace: string): ScriptRecord {
    if (!this.recordsById.has(id))
      this.recordsById.set(id, makeRecord(id, workspace));

    return this.recordsById.get(id)!;
  }

  private enqueue(id: string, end: Promise<void>): void {
    const queue = end.catch(error => console.error(error)).then(() => {
      if (this.queues.get(id) === queue)
        this.queues.delete(id);

      this.onChange();
    });

    this.queues.set(id, queue);
  }
}

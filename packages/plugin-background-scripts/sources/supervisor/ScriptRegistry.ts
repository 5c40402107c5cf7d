import {invertEdges, sortTopologically} from '@yarn-skein/core/graph/traverse';

import type {ScriptSpec, StopOutcome} from '../shared/protocol';
import type {ProjectHome} from '../shared/state/ProjectHome';
import {isActive, makeRecord, type ScriptRecord} from '../shared/state/records';

import {ChildIdentifier} from './ChildIdentifier';
import type {Launcher} from './launch/types';
import {PortBook} from './ports/PortBook';
import {Service} from './Service';
import {stopLeftovers} from './stopLeftovers';

/**
 * A project's scripts. `start` and `stop` decide at once and without yielding, and whatever they do to
 * one script is queued behind what was decided before. So simultaneous requests act as if in a row.
 */
export class ScriptRegistry {
  private readonly recordsById: Map<string, ScriptRecord>;
  private readonly portBook: PortBook;
  private readonly identifier: ChildIdentifier;

  /** Each script's `Service` from its latest start, until that ends. */
  readonly services = new Map<string, Service>();

  /** For each script that is being started or stopped, a promise for the end of the latest such request. */
  private readonly queues = new Map<string, Promise<void>>();

  constructor(private readonly home: ProjectHome, records: Array<ScriptRecord>, private readonly onChange: () => void) {
    this.recordsById = new Map(records.map(record => [record.id, record]));
    this.portBook = new PortBook(home);
    this.identifier = new ChildIdentifier(onChange);
  }

  get records(): Array<ScriptRecord> {
    return [...this.recordsById.values()];
  }

  get isIdle(): boolean {
    return this.queues.size === 0;
  }

  /** Whether some script is on its way up, so that more processes are to come. */
  get isStarting(): boolean {
    return [...this.services.values()].some(({phase}) => phase === `waiting` || phase === `launching`);
  }

  identifyChildren(): Promise<void> {
    return this.identifier.identify(this.records);
  }

  /** Returns a service for each spec; those that were up are left as they are. */
  start(specs: Array<ScriptSpec>, launchers: Map<string, Launcher>): Array<Service> {
    const {home, portBook, onChange} = this;
    const prerequisites = new Map<string, Promise<void>>();

    return specs.map(spec => {
      const current = this.services.get(spec.id);
      if (current?.isUp)
        return current;

      void current?.stop(`to be started anew`);

      const record = this.getRecord(spec.id, spec.workspace);
      const wasLeftRunning = !record.supervised && isActive(record);

      const service = new Service(spec, {
        home, record, portBook, prerequisites, onChange,
        previous: this.queues.get(spec.id) ?? null,
        dependencies: spec.dependsOn.map(id => this.services.get(id)!),
        findService: id => this.services.get(id),
        findRecord: id => this.recordsById.get(id),
        foreground: launchers.get(spec.id),
      });

      // A task stops the services that it has started. One that was running before must stay, even if it's replaced here.
      service.isPinned = wasLeftRunning || (current?.isPinned ?? false);

      this.services.set(spec.id, service);
      this.enqueue(spec.id, service.ended.then(() => {
        if (this.services.get(spec.id) === service)
          this.services.delete(spec.id);
      }));

      return service;
    });
  }

  /**
   * Stops each script after those among them that depend on it.
   *
   * @param cause Follows "it was stopped" in the logs.
   * @param specs Give the `stopCommand` of scripts that have lost their supervisor.
   */
  stop(ids: Array<string>, cause: string, specs: Array<ScriptSpec> = []): Map<string, Promise<StopOutcome>> {
    const dependentsOf = invertEdges(ids, id => this.services.get(id)?.spec.dependsOn ?? this.recordsById.get(id)?.dependsOn ?? []);
    const stops = new Map<string, Promise<StopOutcome>>();

    // Scripts that were started from different definitions may form a cycle; those go in any order.
    for (const id of new Set([...sortTopologically(ids, dependentsOf).order, ...ids])) {
      const turn = Promise.all(dependentsOf(id).map(dependent => stops.get(dependent)));
      const stop = this.stopOne(id, cause, turn, specs.find(spec => spec.id === id));

      stops.set(id, stop);
      this.enqueue(id, stop.then(() => {}));
    }

    return stops;
  }

  private async stopOne(id: string, cause: string, turn: Promise<unknown>, spec: ScriptSpec | undefined): Promise<StopOutcome> {
    const service = this.services.get(id);
    const wasUp = service !== undefined && service.phase !== `parked` && service.phase !== `ended`;

    if (service)
      service.isPinned = false;

    await Promise.all([service?.stop(cause, turn), this.queues.get(id), turn]);

    const record = this.getRecord(id, ``);
    const outcome = service ? {wasRunning: wasUp, problem: service.stopProblem} : await stopLeftovers(this.home, record, spec);

    // The ports and `dependsOn` are kept, since a dependent that restarts while this one is stopped still needs them.
    const {restarts, startedAt, ports, dependsOn} = record;
    Object.assign(record, makeRecord(id, record.workspace), {restarts, startedAt, ports, dependsOn});

    if (outcome.problem?.mayBeRunning)
      Object.assign(record, {state: `failed`, error: `it may still be running: ${outcome.problem.text}`});

    return outcome;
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

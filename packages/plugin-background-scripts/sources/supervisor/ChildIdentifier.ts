import {readProcessTable} from '@yarn-skein/core/system/processTable';

import type {ScriptRecord} from '../shared/state/records';

/**
 * A child is recorded by its pid alone, and a later supervisor also needs its start time to know it from a
 * stranger. Listing processes is slow on macOS and Windows, so this fills in all of them from one list.
 */
export class ChildIdentifier {
  /** Where the system's processes can't be listed, these would be asked about again at each change. */
  private readonly asked = new WeakSet<object>();
  private latest: Promise<void> = Promise.resolve();

  constructor(private readonly onChange: () => void) {}

  identify(records: Array<ScriptRecord>): Promise<void> {
    const processes = records.filter(({supervised}) => supervised).flatMap(record => record.processes);

    const unknown = processes.filter(identity => identity.started === 0 && !this.asked.has(identity));
    if (unknown.length === 0)
      return this.latest;

    unknown.forEach(identity => this.asked.add(identity));

    return this.latest = readProcessTable().then(table => {
      for (const identity of unknown) {
        // If the child has ended, its pid may be a stranger's by now.
        const info = table.get(identity.pid);
        if (info?.parent === process.pid)
          identity.started = info.started;
      }

      this.onChange();
    });
  }
}

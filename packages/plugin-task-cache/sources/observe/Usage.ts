import type {FileEvent, ObservedEvent, UnseenEvent} from '@yarn-skein/core/observer/events';
import path from 'path';

import {listParents} from '../files/names';

import type {Places} from './Places';

export interface FileUse {
  isRead: boolean;
  isDeep: boolean;
  isWritten: boolean;
  /** It was read before the step had written it, so what was there before mattered. */
  isReadFirst: boolean;
  /** The same, for a question such as whether it exists. */
  isProbedFirst: boolean;
  existed?: boolean;
}

/** These tell a process about the machine, and read nothing of the project. */
function isHarmless({kind, name, args}: UnseenEvent): boolean {
  return kind === `addon` ? name === `fsevents.node` : /^(date|hostname|nproc|tput|stty|mkfifo)$/.test(name) && args.length === 0;
}

/** What a step did, by place. A file that it only asked about has a use with nothing set. */
export class Usage {
  readonly files = new Map<string, FileUse>();
  /** The files that it used in each folder of node_modules. */
  readonly installed = new Map<string, Map<string, FileUse>>();
  readonly slugs = new Set<string>();
  readonly variables = new Set<string>();
  readonly unseen: Array<UnseenEvent> = [];

  constructor(readonly places: Places, events: ReadonlyArray<ObservedEvent>) {
    for (const event of events) {
      if (event.type === `file`)
        this.addFile(event);
      else if (event.type === `variable`)
        this.variables.add(event.name);
      else if (!isHarmless(event))
        this.unseen.push(event);
    }
  }

  get isNative(): boolean {
    return this.unseen.length > 0;
  }

  /** A folder that was copied, moved or removed takes its content along. */
  mayHaveWritten(name: string): boolean {
    return [name, ...listParents(name)].some(part => this.files.get(part)?.isWritten);
  }

  addRead(file: string, isDeep = false): void {
    this.addFile({type: `file`, access: `read`, path: path.resolve(file), isDeep});
  }

  private addFile({access, path: file, isDeep = false, existed}: FileEvent): void {
    const place = this.places.find(file, access);
    if (place === null)
      return;
    if (place.kind === `stored`)
      return void this.slugs.add(place.slug);

    if (place.kind === `installed` && !this.installed.has(place.folder))
      this.installed.set(place.folder, new Map());

    const uses = place.kind === `installed` ? this.installed.get(place.folder)! : this.files;
    const use = uses.get(place.name) ?? {isRead: false, isDeep: false, isWritten: false, isReadFirst: false, isProbedFirst: false};

    use.isReadFirst ||= access === `read` && !use.isWritten;
    use.isProbedFirst ||= access === `probe` && !use.isWritten;
    use.isRead ||= access === `read` || access === `append`;
    use.isWritten ||= access !== `read` && access !== `probe`;
    use.isDeep ||= isDeep;
    use.existed ??= existed;

    uses.set(place.name, use);
  }
}

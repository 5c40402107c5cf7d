import {listParents} from '@yarn-skein/core/files/names';
import type {AmbientEvent, FileEvent, ObservedEvent, UnseenEvent} from '@yarn-skein/core/observer/events';
import {miscUtils} from '@yarnpkg/core';
import {npath, type PortablePath} from '@yarnpkg/fslib';

import type {Places} from './Places';

export type StepEvent = ObservedEvent | AmbientEvent;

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
  if (kind === `addon`)
    return name === `fsevents.node`;

  return /^(date|hostname|nproc|tput|stty|mkfifo)$/.test(name) && args.length === 0;
}

/** What a step did, by place. A file that it only asked about has a use with nothing set. */
export class Usage {
  readonly files = new Map<string, FileUse>();
  /** The files that it used in each folder of node_modules. */
  readonly installed = new Map<string, Map<string, FileUse>>();
  /** The packages that it used from archives, from unplugged folders or from the pnpm linker's store. */
  readonly slugs = new Set<string>();
  /** The files that it read from those of them that aren't archives, by slug. */
  readonly unpacked = new Map<string, Set<string>>();
  readonly variables = new Set<string>();
  /** The variables that the project's own code or the step's command spell out. */
  readonly mentionedVariables = new Set<string>();
  readonly unseen: Array<UnseenEvent> = [];
  readonly ambient: Array<AmbientEvent> = [];

  constructor(readonly places: Places, events: ReadonlyArray<StepEvent>) {
    for (const event of events) {
      if (event.type === `file`)
        this.addFile(npath.toPortablePath(event.path), event);
      else if (event.type === `variable`)
        this.variables.add(event.name);
      else if (event.type !== `unseen`)
        this.ambient.push(event);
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

  addRead(file: PortablePath, isDeep = false): void {
    this.addFile(file, {access: `read`, isDeep});
  }

  private addFile(file: PortablePath, {access, isDeep = false, existed}: Pick<FileEvent, `access` | `isDeep` | `existed`>): void {
    const place = this.places.find(file, access);
    if (place === null)
      return;

    if (place.kind === `unpacked` && access === `read`)
      miscUtils.getSetWithDefault(this.unpacked, place.slug).add(place.name);

    if (place.kind === `unpacked` || place.kind === `zipped`) {
      this.slugs.add(place.slug);
      return;
    }

    const uses = place.kind === `installed` ? miscUtils.getMapWithDefault(this.installed, place.folder) : this.files;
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

import {digestText} from './digests';

export interface FileState {
  /** Stands for the content, and for whether the file is executable or a link. */
  digest: string;
  /** The time of its last change of any kind. */
  changedAt: number;
}

/** The digest of a plain file's state, from that of its content. Of the mode, only the bit that git keeps counts. */
export function addMode(contentDigest: string, mode: number): string {
  return mode & 0o100 ? `${contentDigest}x` : contentDigest;
}

/** Some files as they were at one moment, by name. */
export class FileSet {
  private knownDigest?: string;

  constructor(private readonly states: Map<string, FileState> = new Map()) {}

  get files(): Map<string, FileState> {
    return this.states;
  }

  get names(): Array<string> {
    return [...this.states.keys()];
  }

  get digest(): string {
    if (this.knownDigest === undefined) {
      const lines = this.names.sort().map(name => `${name}\0${this.files.get(name)!.digest}\0`);
      this.knownDigest = digestText(lines.join(``));
    }

    return this.knownDigest;
  }

  without(isLeftOut: (name: string) => boolean): FileSet {
    const leftOut = this.names.filter(isLeftOut);
    if (leftOut.length === 0)
      return this;

    const kept = new Map(this.files);
    leftOut.forEach(name => kept.delete(name));

    return new FileSet(kept);
  }
}

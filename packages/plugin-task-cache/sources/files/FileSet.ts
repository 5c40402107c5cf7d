import {digestText} from './Digests';

export interface FileState {
  /** Stands for the content, and for whether the file is executable or a link. */
  digest: string;
  /** The time of its last change of any kind. */
  changedAt: number;
}

/** Some files as they were at one moment, by name. */
export class FileSet {
  private knownDigest?: string;

  constructor(readonly files: Map<string, FileState> = new Map()) {}

  get digest(): string {
    const describe = (name: string): string => `${name}\0${this.files.get(name)!.digest}\0`;
    return this.knownDigest ??= digestText([...this.files.keys()].sort().map(describe).join(``));
  }

  without(isLeftOut: (name: string) => boolean): FileSet {
    const kept = [...this.files].filter(([name]) => !isLeftOut(name));
    return kept.length === this.files.size ? this : new FileSet(new Map(kept));
  }
}

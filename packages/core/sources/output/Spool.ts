import {npath, xfs} from '@yarnpkg/fslib';
import {randomUUID} from 'crypto';
import {tmpdir} from 'os';

export type StreamName = `stdout` | `stderr`;

export interface Piece {
  stream: StreamName;
  chunk: Buffer;
}

/** For all spools together, since any number of steps may be waiting to print. */
const MAX_BYTES_IN_MEMORY = 16 * 1024 * 1024;

const HEADER_BYTES = 5;

let bytesInMemory = 0;

/** A queue of output that overflows into a temporary file. */
export class Spool {
  private readonly pieces: Array<Piece> = [];
  private next = 0;

  /** Once there is a file, it holds everything that follows the pieces in memory. */
  private file: {fd: number, written: number, read: number} | null = null;

  push(piece: Piece): void {
    if (this.file === null && bytesInMemory + piece.chunk.length <= MAX_BYTES_IN_MEMORY) {
      bytesInMemory += piece.chunk.length;
      this.pieces.push(piece);
      return;
    }

    this.file ??= {fd: openAnonymousFile(), written: 0, read: 0};

    const header = Buffer.alloc(HEADER_BYTES, piece.stream === `stdout` ? 1 : 2);
    header.writeUInt32LE(piece.chunk.length, 1);

    for (const buffer of [header, piece.chunk]) {
      for (let offset = 0; offset < buffer.length;)
        offset += xfs.writeSync(this.file.fd, buffer, offset, buffer.length - offset, this.file.written + offset);

      this.file.written += buffer.length;
    }
  }

  shift(): Piece | null {
    if (this.next < this.pieces.length) {
      const piece = this.pieces[this.next++];
      bytesInMemory -= piece.chunk.length;

      // `Array#shift` is slow on long arrays.
      if (this.next * 2 >= this.pieces.length) {
        this.pieces.splice(0, this.next);
        this.next = 0;
      }

      return piece;
    }

    if (this.file === null)
      return null;

    const header = this.readFile(HEADER_BYTES);
    const piece: Piece = {stream: header[0] === 1 ? `stdout` : `stderr`, chunk: this.readFile(header.readUInt32LE(1))};

    if (this.file.read === this.file.written)
      this.discard();

    return piece;
  }

  discard(): void {
    for (const {chunk} of this.pieces.splice(0).slice(this.next))
      bytesInMemory -= chunk.length;

    if (this.file !== null)
      xfs.closeSync(this.file.fd);

    this.next = 0;
    this.file = null;
  }

  private readFile(length: number): Buffer {
    const buffer = Buffer.allocUnsafe(length);
    this.file!.read += xfs.readSync(this.file!.fd, buffer, 0, length, this.file!.read);
    return buffer;
  }
}

/** The file has no name, so it goes away with Yarn however Yarn ends. */
function openAnonymousFile(): number {
  const name = npath.toPortablePath(npath.join(tmpdir(), `skein-output-${randomUUID()}`));
  const fd = xfs.openSync(name, `wx+`, 0o600);

  xfs.unlinkSync(name);
  return fd;
}

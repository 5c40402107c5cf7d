export type OnProgress = (fraction: number) => void;

export interface Download {
  /** Null if the server doesn't tell. */
  size: number | null;
  chunks: AsyncIterable<Buffer>;
}

/** Keeps archives by key. It knows nothing of what they hold. */
export interface Store {
  /** For messages. It holds no secret. */
  readonly label: string;
  /** Null for a miss. */
  get(key: string): Promise<Download | null>;
  /** Resolves with the size. Until then, readers find the archive that was there before, or none. */
  put(key: string, chunks: AsyncIterable<Buffer>, onUploadProgress: OnProgress): Promise<number>;
}

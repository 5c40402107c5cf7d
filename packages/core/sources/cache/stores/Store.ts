export type OnProgress = (fraction: number) => void;

export interface Download {
  /** Null if the server doesn't tell. */
  size: number | null;
  /** With a signature key, nothing comes out of this until the whole archive has been verified. */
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

/** Which settings of .yarnrc.yml configure a store. Each cache has its own, and messages name them. */
export interface StoreSettings {
  /** A folder or a URL. */
  location: string;
  maxSize: string;
  readOnly: string;
  team: string;
  timeout: string;
  token: string;
}

/** An object in a store. A location is an absolute path or an s3:// URI. */
export interface Entry {
  /** Where the file really lies, if a link leads to it. */
  realPath?: string;
  location: string;
  size: number;
  /** Changes whenever the content does: the ETag, or size and time. */
  version: string;
}

/** Bytes [start, end) of an object. */
export interface Piece {
  location: string;
  start: number;
  end: number;
  /** When given, the read fails if the object is no longer this version. */
  version?: string;
}

export type Chunks = (Iterable<Uint8Array> | AsyncIterable<Uint8Array>) & {
  /** No chunk is used again, so a store may write one while the next is being made, and then `giveBack` its buffer. */
  areLasting?: boolean;
  /** Others read the object while it grows, so a folder writes it under its own name. */
  areFollowed?: boolean;
};

export interface Store {
  /** Undefined when no object is there; a folder is not an object. */
  stat(location: string): Promise<Entry | undefined>;
  /** Every object below a folder, in no particular order. A store that walks folders passes over what fails `mayLead`. */
  list(folder: string, mayLead?: (location: string) => boolean): Promise<Entry[]>;
  read(location: string): Promise<Uint8Array>;
  /** Fills `target` with the whole piece. */
  readInto(piece: Piece, target: Uint8Array): Promise<void>;
  /** The object appears whole or not at all. A chunk is free for reuse once the next is asked for. Resolves to the size. */
  write(location: string, chunks: Chunks): Promise<number>;
  /** Writes the pieces, end to end, as one object. They lie in the same kind of store. A folder tells of each that it has read. */
  join(location: string, pieces: readonly Piece[], onRead?: (index: number) => void): Promise<void>;
  remove(location: string): Promise<void>;
}

/** Random access to one file's bytes; all that a format's reader needs. */
export interface ByteSource {
  /** Set by a caller that wants a quick look: a search through the file takes only so many samples. */
  mostWindows?: number;
  size: number;
  /** A fresh copy of bytes [start, end), cut short at the end of the file. */
  read(start: number, end: number): Promise<Uint8Array>;
  /** Fills `target` from `start` on, for reading front to back, one call at a time. Resolves to the bytes filled. */
  fill(target: Uint8Array, start: number): Promise<number>;
}

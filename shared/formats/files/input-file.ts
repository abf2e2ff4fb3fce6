/** A file to read, wherever it lies. `name` is what messages call it; `open` may be called more than once. */
export interface InputFile {
  name: string;
  size: number;
  open(): AsyncIterable<Uint8Array>;
}

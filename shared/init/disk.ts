import type { InputFile } from '../formats/files/input-file.ts';

/** The user's files, as the caller reaches them. */
export interface Disk {
  /** Throws an `InputError` if there is no such file. */
  open(path: string): Promise<InputFile>;
  /** The other parts of a Shapefile. None for any other file. */
  sidecarPaths(path: string): string[];
  /** The file appears whole or not at all. */
  write(path: string, content: string | AsyncIterable<Uint8Array>): Promise<void>;
}

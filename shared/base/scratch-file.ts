/** Numbers that are kept outside the memory. Offsets and lengths count numbers. */
export interface ScratchFile {
  write(offset: number, values: Float32Array): void;
  read(offset: number, length: number): Float32Array;
}

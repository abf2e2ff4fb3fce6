/** A place in a design file, to which a refusal or a warning can point. */
export interface Source {
  readonly file: string;
  readonly name: string;
  readonly line: number;
  refuse(problem: string): never;
}

/** Notes something odd about an element that can be read all the same. */
export type Warn = (source: Source, problem: string) => void;

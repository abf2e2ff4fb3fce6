import type { TableSpec } from '../tables/fields.ts';

/** What every reader of a stream needs. */
export interface StreamContext {
  /** What messages call the stream. */
  name: string;
  spec: TableSpec;
  /** Tells of something that is left out. `problem` has the cause, and the remedy if there is one. */
  warn(problem: string, line?: number): void;
  /** The same, for what holds for the whole stream. It is told only the first time. */
  warnOnce(problem: string): void;
}

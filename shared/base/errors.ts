/** A failure that the user can act on: shown as a message, without a stack trace. */
export class UserError extends Error {}

/** A wrong call of the command (exit status 2). */
export class UsageError extends UserError {}

/** Bad input. It is recorded as refused, and never retried. */
export class InputError extends UserError {
  readonly file: string;
  readonly line: number | undefined;

  /** `problem` gives the cause and then the remedy, as sentences. */
  constructor(file: string, problem: string, line?: number) {
    super(`${file}${line === undefined ? '' : `, line ${line}`}: ${problem}`);
    this.file = file;
    this.line = line;
  }
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error ? String(error.message) : String(error);
}

/** The `code` of a Node system error, such as ENOENT. */
export function codeOf(error: unknown): unknown {
  return typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
}

/** What a reader found odd but could read. Each warning names its file. */
export interface Warned {
  warnings: string[];
}

/** Bad input becomes a value, so that a stage can record it. Any other error stays one, and is retried. */
export function refusalOf(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}

import { createInterface } from 'node:readline';

/** Users' text must not steer the terminal: control characters other than line feed are shown escaped. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Results go to standard output. */
export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** For rows of data, which are printed as they are. It stops early, and quietly, once standard output takes no more. */
export async function printAll(chunks: Iterable<Uint8Array> | AsyncIterable<string>): Promise<void> {
  for await (const text of chunks) if (await new Promise((resolve) => process.stdout.write(text, resolve))) return;
}

/** Progress, warnings and errors go to standard error. */
export function note(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export const canAsk = (): boolean => Boolean(process.stdin.isTTY && process.stderr.isTTY);

/** Only "y" or "yes" confirms. The end of the input does not. */
export async function isConfirmed(question: string): Promise<boolean> {
  process.stderr.write(`${question} [y/N] `);
  const lines = createInterface({ input: process.stdin });
  const { value } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  return /^\s*y(es)?\s*$/i.test(String(value));
}

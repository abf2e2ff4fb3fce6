import type { Readable } from 'node:stream';

/** ms without a byte after which a receiver has sent all of its epoch. */
const QUIET_MS = 500;

/** The bytes as they come, and `quiet` again and again while none do. */
export async function* eventsOf(input: Readable): AsyncGenerator<Buffer | 'quiet'> {
  let wake = (): void => undefined;
  for (const event of ['readable', 'end', 'error']) input.on(event, () => wake());
  const staysQuiet = (): Promise<boolean> =>
    new Promise((resolve) => {
      // After a busy spell, timers come before input that has long been waiting. So input gets one more turn.
      const timer = setTimeout(() => setImmediate(resolve, true), QUIET_MS);
      wake = (): void => {
        clearTimeout(timer);
        resolve(false);
      };
    });
  while (!input.readableEnded) {
    if (input.errored) throw input.errored;
    const bytes = input.read() as Buffer | null;
    if (bytes) yield bytes;
    else if (await staysQuiet()) yield 'quiet';
  }
}

/** Like `Promise.all`, but a failure is thrown only once all have ended, so that none goes on behind a caller's back. */
export async function settleAll(promises: Promise<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(promises)) if (result.status === 'rejected') throw result.reason;
}

/**
 * For each revision, the digest of the tables that it makes of a fixed input. A test computes today's digest.
 * When the same uploads give other results, add an entry: every lake then counts as out of date, and is redone.
 */
export const RESULTS_DIGESTS = ['ad25e2c88397e356', 'bce77b946b432a67', 'b7279f1a5d4aabec'];

export const RESULTS_REVISION = RESULTS_DIGESTS.length;
